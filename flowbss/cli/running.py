"""Running a graph for a person at a terminal: a progress bar or meters, then a line on what was written."""

import signal
import sys
from collections.abc import Callable, Iterator, Mapping
from contextlib import AbstractContextManager, contextmanager, nullcontext
from pathlib import Path
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from flowbss.engine.scheduler import Progress, Scheduler


@contextmanager
def _progress_bar() -> Iterator[Callable[[float, float | None], None]]:
    from rich.console import Console
    from rich.progress import Progress

    with Progress(console=Console(stderr=True), transient=True, redirect_stdout=False) as bar:
        task = bar.add_task("Separating", total=None)
        yield lambda done, total: bar.update(task, completed=done, total=total if done else None)


def _display(scheduler: "Scheduler") -> "AbstractContextManager[Progress | None]":
    if not sys.stderr.isatty():
        return nullcontext()
    if not scheduler.live:
        return _progress_bar()
    from flowbss.cli.meters import meters

    return meters(scheduler)


def _on_signals(handler: Callable[..., object]) -> None:
    for number in (signal.SIGINT, signal.SIGTERM):
        signal.signal(number, handler)


def run_graph(name: str, settings: Mapping[str, Any], args: Mapping[str, Any]) -> list[Path]:
    """Gives the files that were written. A signal ends a live take in good order; a second one at once."""
    from flowbss.engine.graph import read_graph, schedule

    scheduler = schedule(read_graph(name).set(settings), args)

    def stop(*_: object) -> None:
        if not scheduler.has_sound:
            raise KeyboardInterrupt
        _on_signals(signal.default_int_handler)
        scheduler.stop()

    if scheduler.live:
        _on_signals(stop)
    with _display(scheduler) as progress:
        results = scheduler.run(progress)
    files = [path for result in results.values() if isinstance(result, list) for path in result]
    if scheduler.stopped:
        announce(files)
        sys.exit(130)
    return files


def announce(files: list[Path]) -> None:
    """With no files, stdout may be carrying the sound."""
    if files:
        print(f"Wrote {', '.join(map(str, files))}")
    else:
        print("Wrote no files.", file=sys.stderr)
