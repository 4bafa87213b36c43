"""Locks on open files. The system drops them with the process, so a killed run leaves none behind."""

import errno
import os
import sys
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path
from typing import BinaryIO

_ATTEMPTS = 10


def try_lock(file: BinaryIO, shared: bool = False) -> bool:
    """False if it is locked already. A file system without locks is no reason to refuse the work."""
    try:
        if sys.platform == "win32":
            import msvcrt

            msvcrt.locking(file.fileno(), msvcrt.LK_NBLCK, 1)
        else:
            import fcntl

            fcntl.flock(file, (fcntl.LOCK_SH if shared else fcntl.LOCK_EX) | fcntl.LOCK_NB)
    except OSError as error:
        return error.errno not in (errno.EAGAIN, errno.EACCES)
    return True


@contextmanager
def lock_file(path: Path) -> Iterator[bool]:
    """Makes the file and its folder, holds the lock, and removes the file. False if another holds it."""
    file = _locked_file(path)
    if file is None:
        yield False
        return
    try:
        yield True
    finally:
        # Windows removes no open file. Elsewhere it must go while it is locked, or it may be the next run's.
        if sys.platform == "win32":
            file.close()
        with suppress(OSError):
            path.unlink()
        file.close()


def _locked_file(path: Path) -> BinaryIO | None:
    for _ in range(_ATTEMPTS):
        # A run that is just leaving removes the file, and perhaps the folder, between any two of these steps.
        with suppress(FileNotFoundError), ExitStack() as closing:
            path.parent.mkdir(parents=True, exist_ok=True)
            file = closing.enter_context(path.open("ab"))
            if not try_lock(file):
                return None
            if os.path.samestat(os.fstat(file.fileno()), path.stat()):
                closing.pop_all()
                return file
    raise OSError(0, "no lock file can be made there")


def mark_in_use(file: BinaryIO) -> None:
    """Windows needs none of this, since it lets nobody move an open file."""
    if sys.platform != "win32":
        try_lock(file)


def is_in_use(path: Path) -> bool:
    with path.open("rb") as file:
        return sys.platform != "win32" and not try_lock(file, shared=True)
