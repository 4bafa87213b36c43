"""The size of a report, and the time and memory that it adds, for stereo at 48 kHz."""

from functools import partial
from pathlib import Path

import harness
import soundfile
import soxr
from harness import FLOWBSS, timed

RATE = 48000


def measure(minutes: int, folder: Path) -> None:
    recording, output = harness.scratch() / "long.wav", harness.scratch() / "out"
    minute = soxr.resample(*soundfile.read(folder / "stream/01/mix.wav", dtype="float32"), RATE)
    with soundfile.SoundFile(recording, "w", RATE, 2, "PCM_16") as file:
        for _ in range(minutes):
            file.write(minute)
    harness.header(f"{minutes} min", "seconds", "peak MB", "report.html, MB", "report_audio, MB")
    for flags in ([], ["--report"]):
        words = FLOWBSS, "separate", recording, "-o", output, *flags
        seconds, memory = timed(harness.peak_memory, *words, repeats=1)
        sizes = [
            sum(path.stat().st_size for path in output.glob(pattern)) / 1e6
            for pattern in ("report.html", "report_audio/*")
        ]
        harness.row(f"`{' '.join(['separate', *flags])}`", seconds, memory, *sizes)


PARTS = {"minute": partial(measure, 1), "hour": partial(measure, 60)}


if __name__ == "__main__":
    harness.main(__doc__, PARTS)
