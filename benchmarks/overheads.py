"""What is spent outside the methods: the engine, starting up, and compiling."""

import sys
import time
from pathlib import Path

import harness
import numpy as np
from harness import FLOWBSS, process, timed

from flowbss.engine.graph import read_graph, schedule


def engine(folder: Path) -> None:
    """Reading and checking the graph count as the engine's."""
    harness.header("graph", "the engine's share of a warm run on 10 s")
    for name in ("separate", "hark_iva"):
        shares = []
        for _ in range(9):
            start = time.perf_counter()
            scheduler = schedule(
                read_graph(name), {"input": folder / "room200/01/mix.wav", "output": harness.scratch()}
            )
            scheduler.run()
            shares.append(
                1 - sum(stage.busy for stage in scheduler.stages.values()) / (time.perf_counter() - start)
            )
        harness.row(f"`{name}`", f"{100 * np.median(shares):.1f} %")


def start_up(folder: Path) -> None:
    numpy = timed(process, sys.executable, "-c", "import numpy", repeats=15)[0]
    harness.header("command", "seconds", f"against importing NumPy ({numpy:.3f} s)")
    for words in ("--help", "check separate", "nodes"):
        seconds = timed(process, FLOWBSS, *words.split(), repeats=15)[0]
        harness.row(f"`flowbss {words}`", f"{seconds:.3f}", f"{seconds / numpy:.1f}×")


def compiling(folder: Path) -> None:
    harness.header("command", "first run", "later runs")
    for command, scene in (("separate", "room200"), ("isolate", "dialogue")):
        words = FLOWBSS, command, folder / scene / "01/mix.wav", "-o", harness.scratch() / "out"
        cache = str(harness.scratch() / command)
        runs = [timed(process, *words, NUMBA_CACHE_DIR=cache, repeats=n)[0] for n in (1, 3)]
        harness.row(f"`flowbss {command}`", *(f"{seconds:.1f} s" for seconds in runs))


PARTS = {"engine": engine, "start": start_up, "compiling": compiling}


if __name__ == "__main__":
    harness.main(__doc__, PARTS)
