"""Keeping graphs to one folder, for a server that runs what a page sends it.

The engine asks here before it reads a graph, accepts a parameter, or opens a node. It holds for the whole
process. It is no sandbox: a node's own code can still open what it likes.
"""

import os
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from flowbss.errors import InputError

_folders: list[Path] = []


@contextmanager
def confined(folder: Path) -> Iterator[None]:
    _folders.append(Path(os.path.realpath(folder)))
    try:
        yield
    finally:
        _folders.pop()


def leads_outside(path: str | Path) -> bool:
    """Links and ~ are followed, and `-` is a standard stream. It is False wherever nothing is confined."""
    if not _folders:
        return False
    try:
        places = [Path(os.path.realpath(each)) for each in (path, os.path.expanduser(path))]  # noqa: PTH111
    except (OSError, ValueError):
        return True
    return str(path) == "-" or not all(place.is_relative_to(_folders[-1]) for place in places)


def refusal(path: str | Path) -> str:
    return f"{path} leads outside the studio's folder. Choose a file within it, or use the command line"


def require_within(path: str | Path) -> Path:
    if leads_outside(path):
        raise InputError(f"{refusal(path)}.")
    return Path(path)
