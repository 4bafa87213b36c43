"""Locks on open files. The system drops them with the process, so a killed run leaves none behind."""

import errno
import sys
from pathlib import Path
from typing import BinaryIO


def try_lock(file: BinaryIO | int, shared: bool = False) -> bool:
    """False if it is locked already. A file system without locks is no reason to refuse the work."""
    try:
        if sys.platform == "win32":
            import msvcrt

            msvcrt.locking(file if isinstance(file, int) else file.fileno(), msvcrt.LK_NBLCK, 1)
        else:
            import fcntl

            fcntl.flock(file, (fcntl.LOCK_SH if shared else fcntl.LOCK_EX) | fcntl.LOCK_NB)
    except OSError as error:
        return error.errno not in (errno.EAGAIN, errno.EACCES)
    return True


def mark_in_use(file: BinaryIO) -> None:
    """Windows needs none of this, since it lets nobody move an open file."""
    if sys.platform != "win32":
        try_lock(file)


def is_in_use(path: Path) -> bool:
    with path.open("rb") as file:
        return sys.platform != "win32" and not try_lock(file, shared=True)
