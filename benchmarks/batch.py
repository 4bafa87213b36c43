"""`flowbss batch` on 100 files, start-up included: one worker against two. The target is 1.7 times."""

from itertools import cycle, islice
from pathlib import Path

import harness
import soundfile
from harness import FLOWBSS, timed

FILES = 100


def workers(folder: Path) -> None:
    corpus = harness.scratch() / "corpus"
    corpus.mkdir()
    mixtures = list(islice(cycle(sorted(folder.resolve().glob("measured/*/mix.wav"))), FILES))
    for number, mixture in enumerate(mixtures):
        (corpus / f"{number}.wav").symlink_to(mixture)
    sound = sum(soundfile.info(mixture).duration for mixture in mixtures)
    harness.process(FLOWBSS, "separate", mixtures[0], "-o", harness.scratch() / "warm")  # compiles kernels
    harness.header(
        f"workers, {sound:.0f} s of sound", "seconds", "speed-up", "core-hours for 10,000 h, estimated"
    )
    seconds = {}
    for jobs in (1, 2):
        words = FLOWBSS, "batch", corpus, "-o", harness.scratch() / f"out{jobs}", "--jobs", jobs
        seconds[jobs], _ = timed(harness.process, *words, repeats=1)
        cost = round(10_000 * jobs * seconds[jobs] / sound)
        harness.row(jobs, seconds[jobs], f"{seconds[1] / seconds[jobs]:.2f}", cost)


if __name__ == "__main__":
    harness.main(__doc__, {"workers": workers})
