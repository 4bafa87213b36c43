from pathlib import Path
from typing import Annotated

import typer

from flowbss.cli.options import GRAPH_HELP, Settings, settings
from flowbss.cli.running import WithReport, announce, run_and_report, run_graph


def separate(
    inputs: Annotated[
        list[Path],
        typer.Argument(
            metavar="INPUT...", readable=False, help="A multichannel file, or one for each microphone."
        ),
    ],
    output: Annotated[
        Path,
        typer.Option("--output", "-o", metavar="DIR", help="The folder for source_1.wav, source_2.wav, ..."),
    ],
    sources: Annotated[
        int | None, typer.Option(metavar="N", help="How many sources to find.  [default: 2]")
    ] = None,
    graph: Annotated[str, typer.Option(metavar="NAME|FILE", help=GRAPH_HELP)] = "separate",
    channels: Annotated[
        str | None, typer.Option(metavar="1,2", help="Use only these channels, counted from 1.")
    ] = None,
    no_declip: Annotated[
        bool, typer.Option("--no-declip", help="Leave clipped samples as they are.")
    ] = False,
    changes: Settings = None,
    report: WithReport = False,
) -> None:
    """Separate a recording into one file for each source."""
    args = {"input": inputs, "output": output} | ({} if sources is None else {"sources": sources})
    chosen = {} if channels is None else {"AudioSource.CHANNELS": channels}
    off = {"Declipper.ENABLED": False} if no_declip else {}
    announce((run_and_report if report else run_graph)(graph, settings(changes) | chosen | off, args))
