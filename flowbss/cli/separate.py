from pathlib import Path
from typing import Annotated

import typer

from flowbss.cli.options import Channels, GraphOption, Settings, Sources, WithReport, settings, stated
from flowbss.cli.running import announce, run_and_report, run_graph
from flowbss.errors import warn


def separate(
    inputs: Annotated[
        list[Path],
        typer.Argument(
            metavar="INPUT", readable=False, help="A multichannel file, or one for each microphone."
        ),
    ],
    output: Annotated[
        Path,
        typer.Option("--output", "-o", metavar="DIR", help="The folder for source_1.wav, source_2.wav, ..."),
    ],
    sources: Sources = None,
    graph: GraphOption = "separate",
    channels: Channels = None,
    no_declip: Annotated[
        bool, typer.Option("--no-declip", help="Leave clipped samples as they are.")
    ] = False,
    changes: Settings = None,
    report: WithReport = False,
) -> None:
    """Separate a recording into one file for each source."""
    from flowbss.engine.graph import read_graph, types_in

    args = stated({"input": inputs, "output": output, "sources": sources})
    chosen = stated({"AudioSource.CHANNELS": channels})
    if no_declip and any(kind.__name__ == "Declipper" for kind in types_in(read_graph(graph))):
        chosen["Declipper.ENABLED"] = False
    elif no_declip:
        warn(f"--no-declip changes nothing, since the graph {graph} has no Declipper.")
    announce((run_and_report if report else run_graph)(graph, settings(changes) | chosen, args))
