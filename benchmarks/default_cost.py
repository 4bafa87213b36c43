"""The default graph's time against pyroomacoustics' ILRMA, and its time and memory on long recordings."""

import sys
from pathlib import Path

import harness
import ilrma_script
import soundfile
import soxr
from harness import FLOWBSS, process, timed

import flowbss


def speed(folder: Path) -> None:
    path = folder / "room200/01/mix.wav"
    audio, rate = soundfile.read(path)
    pairs = {
        "`flowbss.separate`, warm": (
            timed(flowbss.separate, audio.T, rate, repeats=9),
            timed(ilrma_script.separate, audio, repeats=3),
        ),
        "`flowbss separate`, whole process": (
            timed(process, FLOWBSS, "separate", path, "-o", harness.scratch()),
            timed(process, sys.executable, ilrma_script.__file__, path, harness.scratch(), repeats=3),
        ),
    }
    harness.header("10 s of stereo", "seconds", "ILRMA's seconds", "speed")
    for name, ((ours, _), (theirs, _)) in pairs.items():
        harness.row(name, f"{ours:.2f}", f"{theirs:.2f}", f"{theirs / ours:.1f}×")


def repeated(folder: Path, minutes: int, rate: int) -> None:
    minute, own_rate = soundfile.read(folder / "stream/01/mix.wav", dtype="float32")
    minute = soxr.resample(minute, own_rate, rate)
    with soundfile.SoundFile(harness.scratch() / "long.wav", "w", rate, 2, "PCM_16") as file:
        for _ in range(minutes):
            file.write(minute)
    seconds, memory = timed(
        harness.peak_memory,
        FLOWBSS,
        "separate",
        harness.scratch() / "long.wav",
        "-o",
        harness.scratch() / "long",
        repeats=1,
    )
    harness.row(f"{minutes} min at {rate // 1000} kHz", seconds, memory)


def length(folder: Path) -> None:
    harness.header("stereo recording", "seconds", "peak MB")
    for minutes in (1, 10):
        repeated(folder, minutes, 16000)


def hour(folder: Path) -> None:
    repeated(folder, 60, 48000)


PARTS = {"speed": speed, "length": length, "hour": hour}


if __name__ == "__main__":
    harness.main(__doc__, PARTS)
