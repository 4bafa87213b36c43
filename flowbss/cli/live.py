from contextlib import suppress
from pathlib import Path
from typing import Annotated

import typer

from flowbss.cli.options import GraphOption, Settings, Sources, settings, stated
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
    sources: Sources = None,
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
    graph: GraphOption = "live",
    changes: Settings = None,
) -> None:
    """Separate a microphone as people speak. The raw microphones are kept too, as mixture.wav."""
    from flowbss.engine.graph import read_graph, types_in
    from flowbss.engine.node import Survey, needs_whole_recording
    from flowbss.io.results import folder_for_take

    for kind in types_in(read_graph(graph)):
        if issubclass(kind, Survey) and not kind.dispensable:
            raise needs_whole_recording(kind.__name__, "live sound")
    piped = output == Path("-")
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
    }
    args = {"input": _input(device), "output": output, "sources": sources}
    announce(run_graph(graph, stated(chosen) | changed, stated(args)))


def _input(device: str) -> str | Path:
    """A bare word, such as usb, names a device even if a regular file has that name."""
    if device == "-":
        return device
    path = Path(device)
    with suppress(OSError):
        if path.is_fifo() or (path.is_file() and (path.suffix or path.name != device)):
            return path
    return f"device:{device}"
