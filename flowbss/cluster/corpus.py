"""Finding the recordings among files and folders, and telling whether one has changed."""

import hashlib
import os
import re
import stat
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import NamedTuple

from flowbss.cluster.ledger import STATE
from flowbss.errors import InputError, inform, warn

# Some of these cannot be read. They are listed so that they fail aloud, and are not passed over.
AUDIO = re.compile(
    r"[^.].*\.(aac|ac3|aif[cf]?|amr|ape|au|avi|bwf|caf|flac|m4[av]|mk[av]|mov|mp[34]|og[ag]|opus|rf64|sph"
    r"|3gp|flv|m2?ts|mpe?g|mxf|w64|wave?|webm|wm[av]|wv)",
    re.I | re.S,
)
SAMPLED = 1 << 14  # bytes


class Recording(NamedTuple):
    path: Path
    """Absolute."""
    name: Path
    """Relative to the folder in which it was found."""


def find_recordings(inputs: Sequence[Path], output: Path) -> list[Recording]:
    """Each once, in an order that does not depend on that of the inputs. `output` is resolved."""
    found: dict[Path, Path] = {}
    visited = {output}
    others: list[Path] = []
    for path in sorted(inputs, key=os.path.realpath):
        if not os.path.lexists(path):
            raise InputError(f"{path} does not exist.")
        if path.is_dir():
            # On a rerun, a shell pattern may well take in the output.
            if path.resolve() == output and not (output / STATE).exists() and any(_walk(path, set(), [])):
                raise InputError(
                    f"{path} is both input and output. Choose another output; it may lie within."
                )
            for file in _walk(path, visited, others):
                found.setdefault(_absolute(file), file.relative_to(path))
        else:
            found.setdefault(_absolute(path), Path(path.name))
    if not found:
        raise InputError(f"There are no audio files in {', '.join(map(str, inputs))}.")
    if left := sorted(path for path in others if _absolute(path) not in found):
        more = f" and {len(left) - 1:,} more" if left[1:] else ""
        inform(f"Not named like audio, and so left out: {left[0]}{more}.")
    return [Recording(path, found[path]) for path in sorted(found)]


def _absolute(file: Path) -> Path:
    """A link to a file keeps its own name."""
    return file.parent.resolve() / file.name


def _walk(root: Path, visited: set[Path], others: list[Path]) -> Iterator[Path]:
    """Leaves out what is hidden, and puts what is not named like audio into `others`.

    A folder that cannot be listed is given too, so that it fails aloud.
    """
    unlisted: list[OSError] = []
    for place, folders, files in os.walk(root, onerror=unlisted.append, followlinks=True):
        folder = Path(place)
        if folder.resolve() in visited:
            folders.clear()
        elif STATE in folders and folder != root:
            folders.clear()
            warn(f"{folder} is the output of a batch, and is left out.")
        else:
            visited.add(folder.resolve())
            folders[:] = sorted(name for name in folders if not name.startswith("."))
            for name in files:
                if AUDIO.fullmatch(name):
                    yield folder / name
                elif not name.startswith("."):
                    others.append(folder / name)
    yield from (Path(error.filename) for error in unlisted)


def stamp(path: Path) -> str:
    """A digest of the file's size and time, and of its start, middle and end; a corpus is too big to read."""
    try:
        status = path.stat()
        if not (stat.S_ISREG(status.st_mode) or stat.S_ISDIR(status.st_mode)):
            raise InputError(f"{path} is a pipe or a device, and a batch reads only files.")
        digest = hashlib.sha256(f"{status.st_size} {status.st_mtime_ns}".encode())
        with path.open("rb", buffering=0) as file:
            for start in (0, status.st_size // 2, max(0, status.st_size - SAMPLED)):
                file.seek(start)
                digest.update(file.read(SAMPLED))
    except OSError as error:
        raise InputError(f"{path} cannot be read: {error.strerror}.") from None
    return digest.hexdigest()[:16]
