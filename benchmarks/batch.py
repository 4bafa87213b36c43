"""`flowbss batch`: one worker against two, and meetings on a dask scheduler that runs by itself."""

import subprocess
from contextlib import ExitStack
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
        seconds[jobs], _ = timed(afresh, corpus, jobs, repeats=2)
        cost = round(10_000 * jobs * seconds[jobs] / sound)
        harness.row(jobs, seconds[jobs], f"{seconds[1] / seconds[jobs]:.2f}", cost)


def scheduler(folder: Path) -> None:
    """The graph isolate on two workers. A first round lets them start up."""
    meetings, address = sorted(folder.resolve().glob("meeting/*/mix.wav")), "tcp://127.0.0.1:18786"
    sound = sum(soundfile.info(each).duration for each in meetings)
    scheduling = "scheduler --host 127.0.0.1 --port 18786 --no-dashboard --dashboard-address 127.0.0.1:0"
    working = f"worker {address} --host 127.0.0.1 --nthreads 1 --no-dashboard --memory-limit 0"
    with ExitStack() as closing:
        for words in (scheduling, working, working):
            process = subprocess.Popen([FLOWBSS.with_name("dask"), *words.split()], stderr=subprocess.DEVNULL)
            closing.enter_context(process)
            closing.callback(process.terminate)
        for inputs in (meetings[:2], meetings):
            words = "batch", *inputs, "-o", mkdtemp(dir=harness.scratch()), "--graph", "isolate"
            seconds, _ = timed(harness.process, FLOWBSS, *words, "--scheduler", address, repeats=1)
    harness.header("seconds of meetings", "seconds on two workers", "core-hours for 10,000 h, estimated")
    harness.row(round(sound), seconds, round(10_000 * 2 * seconds / sound))


if __name__ == "__main__":
    harness.main(__doc__, {"workers": workers, "scheduler": scheduler})
