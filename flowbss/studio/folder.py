"""The folder that the studio works in. It is the process's current folder, and paths are relative to it."""

import os
from collections import deque
from collections.abc import Iterator
from contextlib import suppress
from itertools import count, islice
from pathlib import Path
from typing import Any

from flowbss.confinement import leads_outside, require_within
from flowbss.engine.document import is_file
from flowbss.errors import InputError
from flowbss.io.marks import is_ours
from flowbss.report.markup import readable

PRIVATE = Path(".studio")
MOST_ENTRIES = 20_000  # that a listing looks at, since the folder may be a whole home folder
_SUFFIXES = {
    "recording": "3gp aac ac3 aif aifc aiff amr ape au avi bwf caf dts dv eac3 flac flv m2ts m4a m4v "
    "mka mkv mov mp2 mp3 mp4 mpeg mpg mts mxf oga ogg opus rf64 sph ts tta w64 wav webm wma wmv wv",
    "graph": "n yaml yml",
    "other": "cfg rttm zip",
}
KINDS = {f".{suffix}": kind for kind, suffixes in _SUFFIXES.items() for suffix in suffixes.split()}


def within(name: str | Path) -> Path:
    """Raises InputError unless it stays in the folder, wherever its links lead."""
    if not str(name) or "\0" in str(name):
        raise InputError("A file's name cannot be empty, or hold the character U+0000.")
    return require_within(name)


def existing_file(name: str | Path) -> Path:
    """A regular one, since a named pipe would keep the server waiting."""
    if not is_file(path := within(name)):
        raise InputError(f"There is no file {name} in the studio's folder.")
    return path


def numbered(path: Path, suffix: str) -> Iterator[Path]:
    """take.wav, take_2.wav, take_3.wav and so on."""
    stem = path.name.removesuffix(suffix)
    return (path.with_name(f"{stem}_{k}{suffix}") if k > 1 else path for k in count(1))


def free_path(path: Path) -> Path:
    return within(next(each for each in numbered(path, path.suffix) if not os.path.lexists(each)))


def free_folder(path: Path) -> Path:
    return within(next(each for each in numbered(path, "") if not os.path.lexists(each)))


def _entries() -> Iterator[Path]:
    """The nearest first. Hidden ones are left out, and so are those whose names are not text."""
    folders = deque([Path()])
    while folders:
        folder = folders.popleft()
        with suppress(OSError), os.scandir(folder) as entries:
            for entry in entries:
                if not entry.name.startswith(".") and readable(entry.name) == entry.name:
                    folders += [folder / entry.name] * entry.is_dir(follow_symlinks=False)
                    yield folder / entry.name


def _is_result(path: Path) -> bool:
    return path.stem.startswith(("source_", "noise")) and is_ours(path)


def listing() -> dict[str, Any]:
    """The files that the studio has a use for, the newest first."""
    entries = list(islice(_entries(), MOST_ENTRIES + 1))
    files = []
    for path in entries:
        kind = KINDS.get(path.suffix.lower())
        if kind and is_file(path) and not leads_outside(path) and not _is_result(path):
            with suppress(OSError):
                status = path.stat()
                files.append(
                    {"path": path.as_posix(), "kind": kind, "size": status.st_size, "time": status.st_mtime}
                )
    return {
        "files": sorted(files, key=lambda each: each["time"], reverse=True),
        "whole": len(entries) <= MOST_ENTRIES,
    }
