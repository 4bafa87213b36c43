"""What the benchmarks share: their command line, the clock, thread limits and tables."""

import argparse
import atexit
import os
import shutil
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import contextmanager
from functools import cache
from pathlib import Path
from typing import Any
from unittest.mock import patch

from threadpoolctl import threadpool_limits

import flowbss

FLOWBSS = Path(sys.executable).with_name("flowbss")


def arguments(description: str, parts: Iterable[str]) -> tuple[Path, list[str]]:
    """The scenes folder, and which parts to run."""
    parts = list(parts)
    parser = argparse.ArgumentParser(description=description)
    parser.add_argument("scenes", type=Path, help="the folder of rendered scenes")
    parser.add_argument("parts", nargs="*", help=f"any of {', '.join(parts)}; all by default")
    given = parser.parse_args()
    if unknown := set(given.parts) - set(parts):
        parser.error(f"unknown: {', '.join(unknown)}")
    return given.scenes, given.parts or parts


@contextmanager
def threads(count: int) -> Iterator[None]:
    """For flowbss, for BLAS, and for any process that is started meanwhile."""
    names = "FLOWBSS_THREADS", "OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS"
    with patch.dict(os.environ, dict.fromkeys(names, str(count))), threadpool_limits(count):
        yield


def main(description: str, parts: Mapping[str, Callable[[Path], None]]) -> None:
    """Run the chosen parts on the scenes folder, on one thread."""
    folder, chosen = arguments(description, parts)
    with threads(1):
        for part in chosen:
            parts[part](folder)


@cache
def scratch() -> Path:
    """A folder that lasts as long as this process."""
    folder = tempfile.mkdtemp()
    atexit.register(shutil.rmtree, folder)
    return Path(folder)


def timed(work: Callable[..., Any], *args: Any, repeats: int = 5, **options: Any) -> tuple[float, Any]:
    """The shortest of several times, and the result."""
    times = []
    for _ in range(repeats):
        start = time.perf_counter()
        result = work(*args, **options)
        times.append(time.perf_counter() - start)
    return min(times), result


def process(*words: object, **environment: str) -> None:
    subprocess.run(list(map(str, words)), check=True, capture_output=True, env=os.environ | environment)


def peak_memory(*words: object) -> int:
    """A command's, in MB. A small process starts it, since a child inherits its parent's peak."""
    launcher = (
        "import os, sys; print(os.wait4(os.spawnv(os.P_NOWAIT, sys.argv[1], sys.argv[1:]), 0)[2].ru_maxrss)"
    )
    done = subprocess.run(
        [sys.executable, "-c", launcher, *map(str, words)], capture_output=True, text=True, check=True
    )
    if "Wrote" not in done.stdout:
        raise SystemExit(done.stderr)
    return int(done.stdout.split()[-1]) >> 10


def graph(name: str, settings: Mapping[str, Any] | None = None) -> Callable[..., Any]:
    """A shipped graph as a function of a scene."""
    loaded = flowbss.Graph.load(name).set(settings or {})

    def separate(scene: Any) -> Any:
        return loaded.run(input=(scene.mixture, scene.rate), output=None, sources=scene.sources)["sink"]

    return separate


def header(*columns: str) -> None:
    print()
    row(*columns)
    row(*["---"] * len(columns))


def row(*cells: object) -> None:
    print(
        "|",
        " | ".join(f"{cell:.1f}" if isinstance(cell, float) else str(cell) for cell in cells),
        "|",
        flush=True,
    )
