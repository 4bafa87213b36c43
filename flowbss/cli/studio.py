import sys
import threading
import webbrowser
from pathlib import Path
from typing import Annotated

import typer

from flowbss.cli.extras import require_extra


def studio(
    folder: Annotated[
        Path,
        typer.Argument(metavar="FOLDER", readable=False, help="The only folder that it reads and writes in."),
    ] = Path(),
    port: Annotated[
        int | None,
        typer.Option(
            metavar="N", min=0, max=65535, help="0 takes any free one.  [default: 8765, if it is free]"
        ),
    ] = None,
    no_browser: Annotated[bool, typer.Option("--no-browser", help="Only print the page's address.")] = False,
) -> None:
    """Open a page on which to isolate and hear recordings, edit graphs, and record."""
    require_extra("studio", "The studio")
    from flowbss.studio.server import serve

    def announce(address: str) -> None:
        print(address, flush=True)
        print("The studio is at this address, for this computer alone. Ctrl-C ends it.", file=sys.stderr)
        if not no_browser:  # some browsers return only when they are closed
            threading.Thread(target=webbrowser.open, args=[address], daemon=True).start()

    serve(folder, port, announce)
