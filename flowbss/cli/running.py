"""Running a graph for a person at a terminal: a progress bar or meters, then a line on what was written."""

import signal
import sys
import warnings
from collections.abc import Callable, Iterator, Mapping
from contextlib import AbstractContextManager, closing, contextmanager, nullcontext
from itertools import chain
from pathlib import Path
from typing import TYPE_CHECKING, Any

from flowbss.cli.extras import require_extra
from flowbss.cli.streams import keep_stdout_for_data
from flowbss.errors import FlowbssError, InputError

if TYPE_CHECKING:
    from flowbss.engine.graph import Graph
    from flowbss.engine.scheduler import Progress, Scheduler


@contextmanager
def _progress_bar(title: str) -> Iterator[Callable[[float, float | None], None]]:
    from rich.console import Console
    from rich.progress import Progress

    with Progress(console=Console(stderr=True), transient=True, redirect_stdout=False) as bar:
        task = bar.add_task(title, total=None)
        yield lambda done, total: bar.update(task, completed=done, total=total if done else None)


def _printing(scheduler: "Scheduler") -> list[str]:
    """The nodes that write to standard output."""
    return [name for name, stage in scheduler.stages.items() if stage.node.flowbss_prints]


def _display(scheduler: "Scheduler") -> "AbstractContextManager[Progress | None]":
    if not sys.stderr.isatty() or (_printing(scheduler) and sys.stdout.isatty()):
        return nullcontext()
    if not scheduler.live:
        return _progress_bar("Separating")
    from flowbss.cli.meters import meters

    return meters(scheduler)


def _on_signals(handler: Callable[..., object]) -> None:
    for number in (signal.SIGINT, signal.SIGTERM):
        signal.signal(number, handler)


def _schedule(graph: "str | Graph", settings: Mapping[str, Any], args: Mapping[str, Any]) -> "Scheduler":
    from flowbss.engine.graph import read_graph, schedule

    return schedule((read_graph(graph) if isinstance(graph, str) else graph).set(settings), args)


def _run(scheduler: "Scheduler") -> dict[str, list[Path]]:
    """Gives each node's files. A signal ends a live take in good order; a second one at once."""
    from flowbss.cli.people import print_people
    from flowbss.isolation import DoubtWarning, IsolationFiles

    def stop(*_: object) -> None:
        if not scheduler.has_sound:
            raise KeyboardInterrupt
        _on_signals(signal.default_int_handler)
        scheduler.stop()

    if (printing := _printing(scheduler))[1:]:
        raise InputError(f"{' and '.join(printing)} would both write to standard output. Give one a file.")
    if scheduler.live:
        _on_signals(stop)
    warnings.simplefilter("ignore", DoubtWarning)  # they follow the table
    with _display(scheduler) as progress:
        results = scheduler.run(progress)
    if printing:
        keep_stdout_for_data()
    for result in results.values():
        if isinstance(result, IsolationFiles):
            print_people(result)
    return {name: result for name, result in results.items() if isinstance(result, list)}


def _unless_stopped(scheduler: "Scheduler", files: list[Path]) -> list[Path]:
    if scheduler.stopped:
        announce(files)
        sys.exit(130)
    return files


def run_graph(graph: "str | Graph", settings: Mapping[str, Any], args: Mapping[str, Any]) -> list[Path]:
    """Gives the files that were written."""
    scheduler = _schedule(graph, settings, args)
    return _unless_stopped(scheduler, [*chain(*_run(scheduler).values())])


def run_and_report(graph: "str | Graph", settings: Mapping[str, Any], args: Mapping[str, Any]) -> list[Path]:
    """As `run_graph`, with the report as the last file."""
    from flowbss.engine.graph import name_of
    from flowbss.report.notes import taking_notes
    from flowbss.report.run import Report

    require_extra("report", "The report")
    name = graph if isinstance(graph, str) else name_of(graph)
    with taking_notes() as notes:
        scheduler = _schedule(graph, settings, args)
        with closing(Report(name, args, scheduler, notes)) as report:
            results = _run(scheduler)
            files = [*chain(*results.values())]
            try:
                with _progress_bar("Drawing the report") if sys.stderr.isatty() else nullcontext():
                    report.write(results, ["flowbss", *sys.argv[1:]])
            except (FlowbssError, KeyboardInterrupt):
                announce(files)
                raise
    return _unless_stopped(scheduler, [*files, report.path])


def announce(files: list[Path]) -> None:
    from flowbss.report.markup import readable

    if files:
        print(f"Wrote {', '.join(map(readable, files))}")
    else:
        print("Wrote no files.", file=sys.stderr)
