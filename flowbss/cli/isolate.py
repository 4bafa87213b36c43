from pathlib import Path
from typing import Annotated

import typer

from flowbss.cli.completion import graph_names
from flowbss.cli.options import (
    GRAPH_HELP,
    ArrayOption,
    Channels,
    Dereverb,
    Inputs,
    NoDeclip,
    Settings,
    Tracks,
    WithReport,
    array_choice,
    input_settings,
    settings,
    stated,
)
from flowbss.cli.running import announce, run_and_report, run_graph
from flowbss.errors import InputError


def isolate(
    inputs: Inputs,
    output: Annotated[
        Path,
        typer.Option(
            "--output",
            "-o",
            metavar="DIR",
            help="The folder for each person's file, the noise and the turns.",
        ),
    ],
    sources: Annotated[
        int | None, typer.Option(metavar="N", help="How many people there are.  [default: counted]")
    ] = None,
    dereverb: Dereverb = False,
    array: ArrayOption = None,
    turns: Annotated[
        Path | None,
        typer.Option(
            metavar="FILE.rttm",
            readable=False,
            help="Take who speaks when from this file, and do not find it.",
        ),
    ] = None,
    graph: Annotated[
        str | None,
        typer.Option(
            metavar="NAME|FILE",
            help=f"{GRAPH_HELP}  [default: isolate; gss with --turns]",
            autocompletion=graph_names,
        ),
    ] = None,
    channels: Channels = None,
    tracks: Tracks = None,
    no_declip: NoDeclip = False,
    changes: Settings = None,
    report: WithReport = False,
) -> None:
    """Give each person in a conversation a file, and say who spoke when."""
    if turns is not None and sources is not None:
        raise InputError("--turns names the people, and so says how many there are. Leave out --sources.")
    if graph is None:
        graph = "isolate" if turns is None else "gss"
    args = stated(
        {"input": inputs, "output": output, "sources": sources, "turns": turns, "dereverb": dereverb or None}
    )
    array_settings, array_args = array_choice(graph, array)
    chosen = settings(changes) | input_settings(graph, channels, tracks, no_declip) | array_settings
    announce((run_and_report if report else run_graph)(graph, chosen, args | array_args))
