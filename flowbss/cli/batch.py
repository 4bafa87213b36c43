import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from flowbss.cli.extras import require_extra
from flowbss.cli.options import (
    ArrayOption,
    Channels,
    Dereverb,
    GraphOption,
    NoDeclip,
    Settings,
    Tracks,
    array_choice,
    input_settings,
    settings,
    stated,
)
from flowbss.cli.tables import print_columns
from flowbss.errors import InputError

if TYPE_CHECKING:
    from flowbss.cluster.batch import Tally
    from flowbss.cluster.record import Record


def batch(
    inputs: Annotated[
        list[Path],
        typer.Argument(metavar="INPUT", readable=False, help="Recordings, and folders to search for them."),
    ],
    output: Annotated[
        Path,
        typer.Option(
            "--output", "-o", metavar="DIR", help="Gets a folder for each recording, and results.jsonl."
        ),
    ],
    sources: Annotated[
        int | None,
        typer.Option(
            metavar="N", help="How many sources to find.  [default: 2; counted by the graph isolate]"
        ),
    ] = None,
    graph: GraphOption = "separate",
    dereverb: Dereverb = False,
    array: ArrayOption = None,
    channels: Channels = None,
    tracks: Tracks = None,
    no_declip: NoDeclip = False,
    changes: Settings = None,
    jobs: Annotated[
        int | None,
        typer.Option(
            metavar="N", min=1, help="How many workers to start.  [default: one a core, if memory allows]"
        ),
    ] = None,
    scheduler: Annotated[
        str | None,
        typer.Option(metavar="ADDRESS", help="Use a running dask cluster that shares these files."),
    ] = None,
) -> None:
    """Separate many recordings, on every core or on a cluster. For conversations, add --graph isolate."""
    from flowbss.cluster.batch import Batch
    from flowbss.cluster.recipe import checked_recipe, portable_array

    if jobs is not None and scheduler is not None:
        raise InputError(
            "--jobs starts workers here, and --scheduler uses those of a cluster. Give only one."
        )
    require_extra("cluster", "flowbss batch")
    array_settings, array_args = array_choice(graph, array and portable_array(array))
    chosen = settings(changes) | input_settings(graph, channels, tracks, no_declip) | array_settings
    recipe = checked_recipe(
        graph, chosen, stated({"sources": sources, "dereverb": dereverb or None}) | array_args
    )
    work = Batch(inputs, output, recipe, jobs if scheduler is None else scheduler)
    try:
        with _display(work.tally) as tell:
            work.run(tell)
    finally:
        if work.tally.files:
            _summary(work.tally, output)
    if work.tally.files["failed"]:
        raise typer.Exit(1)


@contextmanager
def _display(tally: "Tally") -> Iterator[Callable[["Record | None"], None]]:
    from rich.console import Console
    from rich.progress import MofNCompleteColumn, Progress

    columns = *Progress.get_default_columns(), MofNCompleteColumn()
    options: dict[str, Any] = {
        "transient": True,
        "redirect_stdout": False,
        "disable": not sys.stderr.isatty(),
    }
    console = Console(stderr=True, quiet=options["disable"])  # rich 13 ends a disabled bar with a newline
    with Progress(*columns, console=console, speed_estimate_period=3600, **options) as bar:
        task = bar.add_task("Separating", total=None)

        def tell(record: "Record | None") -> None:
            if record is None:  # a reset, so that the skipped files do not count towards the speed
                bar.reset(task, total=tally.total, completed=tally.files.total())
                return
            bar.advance(task)
            if record.error:
                named = "" if record.input in record.error else f"{record.input}: "
                print(f"Failed: {named}{record.error}", file=sys.stderr)

        yield tell


def _clock(seconds: float) -> str:
    minutes, rest = divmod(round(seconds), 60)
    return f"{minutes // 60}:{minutes % 60:02}:{rest:02}"


def _summary(tally: "Tally", output: Path) -> None:
    from flowbss.cluster.ledger import LEDGER

    files = {outcome: tally.files[outcome] for outcome in ("done", "skipped", "failed")}
    if left := tally.total - tally.files.total():
        files["left"] = left
    sound = [_clock(seconds) if (seconds := tally.seconds.get(outcome)) else "" for outcome in files]
    print_columns([["", *files], ["files", *map(str, files.values())], ["sound", *sound]], texts=1)
    warned = f", with the warnings of {tally.warned}" if tally.warned else ""
    print(f"Each file is listed in {output / LEDGER}{warned}.")
