"""Serving one folder, on loopback, until Ctrl-C."""

import errno
import gc
import os
import secrets
import socket
import warnings
from collections.abc import Callable
from contextlib import chdir
from pathlib import Path

import uvicorn

from flowbss.confinement import confined
from flowbss.errors import FlowbssWarning, InputError
from flowbss.studio.editor.drafts import SHIPPED_MARK, opened
from flowbss.studio.editor.palette import palette
from flowbss.studio.editor.review import review
from flowbss.studio.guard import Guard
from flowbss.studio.routes.application import application

LOOPBACK = "127.0.0.1"
USUAL_PORT = 8765


def _listener(port: int | None) -> socket.socket:
    """With no `port`, the usual one if it is free, and otherwise any."""
    try:
        return socket.create_server((LOOPBACK, USUAL_PORT if port is None else port))
    except OSError as error:
        if port is None:
            return _listener(0)
        reason = (
            "another program has it" if error.errno == errno.EADDRINUSE else os.strerror(error.errno or 0)
        )
        raise InputError(f"Port {port} cannot be used: {reason}. Take a free one with --port 0.") from None


def _warm_up() -> None:
    """So that the page's first question is answered as quickly as the next."""
    palette()
    warnings.simplefilter(
        "ignore", FlowbssWarning
    )  # a check repeats them at every edit, and a run shows them
    review(opened(f"{SHIPPED_MARK}isolate.yaml", [])[0])
    gc.freeze()  # or a collection of all that is imported would hold up some edit


def serve(folder: Path, port: int | None, announce: Callable[[str], None]) -> None:
    """`announce` is given the page's address once the server takes connections."""
    if not os.path.isdir(folder):  # noqa: PTH112 - Path.is_dir can raise
        raise InputError(
            f"{folder} is not a folder. Give the one that has your recordings, or make a new one."
        )
    with _listener(port) as listener:
        port, token = listener.getsockname()[1], secrets.token_urlsafe(24)
        config = uvicorn.Config(
            Guard(application(), token, port),
            log_level="error",
            access_log=False,  # it would hold the token
            proxy_headers=False,
            timeout_graceful_shutdown=1,  # a player keeps its connection open
            ws_per_message_deflate=False,
        )
        config.load()
        _warm_up()
        with chdir(folder), confined(Path()):
            announce(f"http://{LOOPBACK}:{port}/?token={token}")
            uvicorn.Server(config).run([listener])
