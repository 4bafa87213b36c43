from pathlib import Path
from typing import Annotated

import typer

from flowbss.cli.options import Settings, Tracks, settings, stated
from flowbss.cli.running import announce, run_graph


def declip(
    recording: Annotated[
        Path, typer.Argument(metavar="INPUT", readable=False, help="An audio file, mono or not.")
    ],
    output: Annotated[
        Path,
        typer.Option(
            "--output", "-o", metavar="FILE", help="Best a .wav, which holds the peaks beyond full scale."
        ),
    ],
    level: Annotated[
        float | None,
        typer.Option(metavar="X", help="Where it clips, with 1 as full scale.  [default: found]"),
    ] = None,
    tracks: Tracks = None,
    changes: Settings = None,
) -> None:
    """Repair a clipped recording. Unclipped samples stay as they are."""
    given = stated({"declip.LEVEL": level, "AudioSource.TRACKS": tracks})
    announce(run_graph("declip", settings(changes) | given, {"input": recording, "output": output}))
