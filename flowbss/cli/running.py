"""Running a graph for a person at a terminal: a progress bar, then a line on what was written."""

import sys
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import Any


@contextmanager
def _progress_bar() -> Iterator[Callable[[float, float | None], None] | None]:
    if not sys.stderr.isatty():
        yield None
        return
    from rich.console import Console
    from rich.progress import Progress

    with Progress(console=Console(stderr=True), transient=True, redirect_stdout=False) as bar:
        task = bar.add_task("Separating", total=None)
        yield lambda done, total: bar.update(task, completed=done, total=total if done else None)


def run_graph(name: str, settings: Mapping[str, Any], args: Mapping[str, Any]) -> list[Path]:
    """Gives the files that were written."""
    from flowbss.engine.graph import read_graph, schedule

    scheduler = schedule(read_graph(name).set(settings), args)
    with _progress_bar() as progress:
        results = scheduler.run(progress)
    return [path for result in results.values() if isinstance(result, list) for path in result]


def announce(files: list[Path]) -> None:
    print(f"Wrote {', '.join(map(str, files))}" if files else "Wrote nothing: no Sink has an OUTPUT.")
