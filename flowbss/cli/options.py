"""Options that several commands share."""

from collections.abc import Mapping
from pathlib import Path
from typing import Annotated

import typer

from flowbss.cli.completion import array_names, graph_names
from flowbss.errors import InputError, warn

GRAPH_HELP = "A shipped graph's name (see flowbss graphs), or a graph file."
Inputs = Annotated[
    list[Path],
    typer.Argument(metavar="INPUT", readable=False, help="A multichannel file, or one for each microphone."),
]
NoDeclip = Annotated[bool, typer.Option("--no-declip", help="Leave clipped samples as they are.")]
Dereverb = Annotated[
    bool, typer.Option("--dereverb", help="Leave the room's late echo out of the people's files.")
]
GraphOrNetwork = Annotated[
    str,
    typer.Argument(
        metavar="GRAPH",
        help="A shipped graph's name (see flowbss graphs), a graph file, or a HARK network.",
        autocompletion=graph_names,
    ),
]
Bypass = Annotated[
    list[str] | None,
    typer.Option(
        metavar="NODE",
        help="In a HARK network, lead the stream past a node or type that flowbss lacks; can be repeated.",
    ),
]
GraphOption = Annotated[str, typer.Option(metavar="NAME|FILE", help=GRAPH_HELP, autocompletion=graph_names)]
Sources = Annotated[int | None, typer.Option(metavar="N", help="How many sources to find.  [default: 2]")]
Channels = Annotated[str | None, typer.Option(metavar="1,2", help="Use only these channels, counted from 1.")]
Tracks = Annotated[
    str | None,
    typer.Option(metavar="1,2", help="Join these sound tracks of a video or the like, counted from 1."),
]
ArrayOption = Annotated[
    str | None,
    typer.Option(
        metavar="NAME|FILE",
        help="The microphone array (see flowbss arrays), to tell where people are.",
        autocompletion=array_names,
    ),
]
WithReport = Annotated[
    bool, typer.Option("--report", help="Also write report.html, a page to see and hear the result.")
]
Settings = Annotated[
    list[str] | None,
    typer.Option(
        "--set", metavar="node.PARAM=VALUE", help="Change one parameter of the graph; can be repeated."
    ),
]


def assignments(words: list[str] | None, form: str) -> list[tuple[str, str | None]]:
    """The value `null` is None, as in a graph file."""
    pairs = []
    for word in words or []:
        name, equals, value = word.partition("=")
        if not name or not equals:
            raise InputError(f"Expected {form}, but found '{word}'.")
        pairs.append((name, None if value == "null" else value))
    return pairs


def means_network(graph: str, bypass: list[str] | None) -> bool:
    if bypass and not graph.lower().endswith(".n"):
        raise InputError(f"--bypass is for HARK's networks, whose names end in .n, but {graph} is a graph.")
    return graph.lower().endswith(".n")


def settings(words: list[str] | None) -> dict[str, object]:
    return dict(assignments(words, "--set node.PARAM=VALUE"))


def stated(values: Mapping[str, object]) -> dict[str, object]:
    """An option that was left out leaves the graph's own value."""
    return {name: value for name, value in values.items() if value is not None}


def array_choice(graph: str, array: str | None) -> tuple[dict[str, object], dict[str, object]]:
    """The settings and the args that --array gives this graph."""
    if array is None:
        return {}, {}
    from flowbss.engine.formats import DirectionFormat
    from flowbss.engine.graph import has_arg, read_graph, types_in

    if not array:
        raise InputError("--array is empty. Give a name from flowbss arrays, or an array file.")
    loaded = read_graph(graph)
    if has_arg(loaded, "array"):
        return {}, {"array": array}
    if not any(DirectionFormat in kind.outputs.values() for kind in types_in(loaded)):
        warn(
            f"The graph {graph} finds no directions, so --array only chooses its channels. "
            "The graphs isolate and track find them."
        )
    return {"AudioSource.ARRAY": array}, {}


def input_settings(
    graph: str, channels: str | None, tracks: str | None, no_declip: bool
) -> dict[str, object]:
    """What --channels, --tracks and --no-declip change in this graph."""
    from flowbss.engine.graph import read_graph, types_in

    chosen = stated({"AudioSource.CHANNELS": channels, "AudioSource.TRACKS": tracks})
    if no_declip and any(kind.__name__ == "Declipper" for kind in types_in(read_graph(graph))):
        chosen["Declipper.ENABLED"] = False
    elif no_declip:
        warn(f"--no-declip changes nothing, since the graph {graph} has no Declipper.")
    return chosen
