from pathlib import Path
from typing import Annotated

import typer

from flowbss.cli.options import (
    Channels,
    GraphOption,
    Inputs,
    NoDeclip,
    Settings,
    Sources,
    Tracks,
    WithReport,
    input_settings,
    settings,
    stated,
)
from flowbss.cli.running import announce, run_and_report, run_graph


def separate(
    inputs: Inputs,
    output: Annotated[
        Path,
        typer.Option("--output", "-o", metavar="DIR", help="The folder for source_1.wav, source_2.wav, ..."),
    ],
    sources: Sources = None,
    graph: GraphOption = "separate",
    channels: Channels = None,
    tracks: Tracks = None,
    no_declip: NoDeclip = False,
    changes: Settings = None,
    report: WithReport = False,
) -> None:
    """Separate a recording into one file for each source."""
    args = stated({"input": inputs, "output": output, "sources": sources})
    chosen = settings(changes) | input_settings(graph, channels, tracks, no_declip)
    announce((run_and_report if report else run_graph)(graph, chosen, args))
