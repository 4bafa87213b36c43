"""`flowbss batch` on 100 files, start-up included: one worker against two. The target is 1.7 times."""

from itertools import cycle, islice
from pathlib import Path
from tempfile import mkdtemp

import harness
import soundfile
from harness import FLOWBSS, timed

FILES = 100


def afresh(corpus: Path, jobs: int) -> None:
    harness.process(FLOWBSS, "batch", corpus, "-o", mkdtemp(dir=harness.scratch()), "--jobs", jobs)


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
        seconds[jobs], _ = timed(afresh, corpus, jobs, repeats=3)
        cost = round(10_000 * jobs * seconds[jobs] / sound)
        harness.row(jobs, seconds[jobs], f"{seconds[1] / seconds[jobs]:.2f}", cost)


if __name__ == "__main__":
    harness.main(__doc__, {"workers": workers})
