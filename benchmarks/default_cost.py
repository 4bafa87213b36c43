"""The default graph's time against pyroomacoustics' ILRMA, and its time and memory on long recordings."""

import sys
import tempfile
from pathlib import Path

import harness
import ilrma_script
import soundfile
import soxr
from harness import FLOWBSS, process, timed

import flowbss


def speed(folder: Path, scratch: Path) -> None:
    path = folder / "room200/01/mix.wav"
    audio, rate = soundfile.read(path)
    pairs = {
        "`flowbss.separate`, warm": (
            timed(flowbss.separate, audio.T, rate, repeats=9),
            timed(ilrma_script.separate, audio, repeats=3),
        ),
        "`flowbss separate`, whole process": (
            timed(process, FLOWBSS, "separate", path, "-o", scratch),
            timed(process, sys.executable, ilrma_script.__file__, path, scratch, repeats=3),
        ),
    }
    harness.header("10 s of stereo", "seconds", "ILRMA's seconds", "speed")
    for name, ((ours, _), (theirs, _)) in pairs.items():
        harness.row(name, f"{ours:.2f}", f"{theirs:.2f}", f"{theirs / ours:.1f}×")


def repeated(folder: Path, scratch: Path, minutes: int, rate: int) -> None:
    minute, own_rate = soundfile.read(folder / "stream/01/mix.wav", dtype="float32")
    minute = soxr.resample(minute, own_rate, rate)
    with soundfile.SoundFile(scratch / "long.wav", "w", rate, 2, "PCM_16") as file:
        for _ in range(minutes):
            file.write(minute)
    seconds, memory = timed(process, FLOWBSS, "separate", scratch / "long.wav", "-o", scratch, repeats=1)
    harness.row(f"{minutes} min at {rate // 1000} kHz", seconds, memory)


def length(folder: Path, scratch: Path) -> None:
    harness.header("stereo recording", "seconds", "peak MB")
    for minutes in (1, 10):
        repeated(folder, scratch, minutes, 16000)


def hour(folder: Path, scratch: Path) -> None:
    repeated(folder, scratch, 60, 48000)


PARTS = {"speed": speed, "length": length, "hour": hour}


def main() -> None:
    folder, parts = harness.arguments(__doc__, PARTS)
    with tempfile.TemporaryDirectory() as scratch, harness.threads(1):
        for part in parts:
            PARTS[part](folder, Path(scratch))


if __name__ == "__main__":
    main()
