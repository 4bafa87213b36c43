from contextlib import suppress
from pathlib import Path
from typing import Annotated

import typer

from flowbss.cli.completion import graph_names
from flowbss.cli.options import GRAPH_HELP, ArrayOption, Settings, array_choice, settings, stated
from flowbss.cli.running import announce, run_graph
from flowbss.errors import InputError


def live(
    output: Annotated[
        Path,
        typer.Option(
            "--output", "-o", metavar="DIR", help="The folder for the take; - for raw PCM on stdout."
        ),
    ],
    device: Annotated[
        str,
        typer.Option(
            metavar="D",
            help="A number or part of a name (see flowbss devices); - for raw PCM on stdin; or the path of a "
            "file or named pipe.",
        ),
    ] = "",
    sources: Annotated[
        int | None,
        typer.Option(
            metavar="N", help="How many sources to find.  [default: 2; with --array, all who speak]"
        ),
    ] = None,
    array: ArrayOption = None,
    directions: Annotated[
        str | None,
        typer.Option(
            metavar="-|FILE", help="Also write who speaks from where as JSON lines; - for standard output."
        ),
    ] = None,
    odas: Annotated[
        str | None,
        typer.Option(metavar="HOST[:PORT]", help="Send directions to a listener for ODAS's tracked sources."),
    ] = None,
    seconds: Annotated[
        float | None, typer.Option(metavar="S", help="Stop after this long, and not only at Ctrl-C.")
    ] = None,
    play: Annotated[
        int | None, typer.Option(metavar="K", help="Listen to this source. Wear headphones.")
    ] = None,
    rate: Annotated[
        int | None, typer.Option(metavar="HZ", help="Another sample rate than the device's own.")
    ] = None,
    channels: Annotated[
        str | None,
        typer.Option(
            metavar="COUNT|1,2",
            help="Record only the first COUNT channels; or a list of those to separate, from 1.",
        ),
    ] = None,
    encoding: Annotated[
        str, typer.Option(metavar="NAME", help="Of raw PCM: pcm16, pcm24, pcm32 or float32.")
    ] = "pcm16",
    graph: Annotated[
        str | None,
        typer.Option(
            metavar="NAME|FILE",
            help=f"{GRAPH_HELP}  [default: live; track with --array]",
            autocompletion=graph_names,
        ),
    ] = None,
    changes: Settings = None,
) -> None:
    """Separate a microphone as people speak. The raw microphones are kept too, as mixture.wav."""
    from flowbss.engine.graph import read_graph, types_in
    from flowbss.engine.node import Survey, needs_whole_recording
    from flowbss.io.results import folder_for_take

    if graph is None:
        graph = "live" if array is None else "track"
    kinds = types_in(read_graph(graph))
    for kind in kinds:
        if issubclass(kind, Survey) and not kind.dispensable:
            raise needs_whole_recording(kind.__name__, "live sound")
    if (directions or odas) and not any(kind.__name__ == "DirectionSender" for kind in kinds):
        raise InputError(
            f"{'--directions' if directions else '--odas'} needs a graph with a DirectionSender, "
            f"and the graph {graph} has none. Give --array without --graph, which runs the graph track."
        )
    piped = output == Path("-")
    if piped and directions == "-":
        raise InputError(
            "The sound and the directions cannot share standard output. Give one of them a file."
        )
    changed = settings(changes)
    if piped and encoding.lower() == "pcm32" and "sink.encoding" not in map(str.lower, changed):
        raise InputError(
            "pcm32 can be read but not written. Choose the output's encoding, "
            "as in --set Sink.ENCODING=float32."
        )
    output = output if piped else folder_for_take(output)
    chosen = {
        "AudioSource.SECONDS": seconds,
        "AudioSource.SAMPLING_RATE": rate,
        "AudioSource.CHANNELS" if "," in (channels or "") else "AudioSource.CHANNEL_COUNT": channels,
        "AudioSource.ENCODING": encoding,
        "AudioSource.RECORD": None if piped else output / "mixture.wav",
        "Sink.ENCODING": encoding if piped and encoding.lower() != "pcm32" else None,
        "Sink.PLAY": play,
        "DirectionSender.JSON_LINES": directions or None,
        "DirectionSender.ODAS": odas or None,
    }
    args = {"input": _input(device), "output": output, "sources": sources}
    array_settings, array_args = array_choice(graph, array)
    announce(run_graph(graph, stated(chosen) | array_settings | changed, stated(args) | array_args))


def _input(device: str) -> str | Path:
    """A bare word, such as usb, names a device even if a regular file has that name."""
    if device == "-":
        return device
    path = Path(device)
    with suppress(OSError):
        if path.is_fifo() or (path.is_file() and (path.suffix or path.name != device)):
            return path
    return f"device:{device}"
