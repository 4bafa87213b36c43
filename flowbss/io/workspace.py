"""The hidden folder in which one run at a time prepares its files, and from which it publishes them.

No file system swaps several files at once. So all the earlier ones leave before any new one arrives, and
the two sets are never seen mixed. Until then both are whole in here, and the names of the folders tell the
next run how far a killed one had come:

    new/       the drafts
    leaving/   earlier results on their way out; the next run puts them back
    replaced/  the same, once all are out; the next run publishes what is left in new/
"""

import os
import secrets
import shutil
import sys
from collections.abc import Mapping, Sequence
from contextlib import suppress
from pathlib import Path
from typing import BinaryIO

from flowbss.errors import InputError
from flowbss.io.locks import try_lock

_ATTEMPTS = 20


class Workspace:
    def __init__(self, folder: Path, name: str) -> None:
        self._folder, self.path = folder, folder / f".{name}.flowbss"
        self._new, self._leaving, self._replaced, self._lock_path = (
            self.path / each for each in ("new", "leaving", "replaced", "lock")
        )
        self._lock: BinaryIO | None = None

    def enter(self) -> bool:
        """False if another run is in it."""
        if self._lock:
            return True
        for _ in range(_ATTEMPTS):
            # A run that is just leaving removes the folder and the lock file, perhaps under our hands.
            with suppress(FileNotFoundError):
                if not self._try_lock():
                    return False
            if self._lock:
                self._settle()
                return True
        raise OSError(0, "no file can be made there")

    def _try_lock(self) -> bool:
        self.path.mkdir(parents=True, exist_ok=True)
        file = self._lock_path.open("ab")
        try:
            free = try_lock(file)
            if free and os.path.samestat(os.fstat(file.fileno()), self._lock_path.stat()):
                self._lock = file
            return free
        finally:
            if not self._lock:
                file.close()

    def draft(self) -> BinaryIO:
        self._new.mkdir(exist_ok=True)
        return (self._new / f"{secrets.token_hex(8)}.part").open("xb")

    def publish(self, drafts: Mapping[Path, Path], earlier: Sequence[Path]) -> None:
        """Put each draft in its place, instead of the earlier files. On any failure they are put back."""
        if len(drafts) == 1 and all(path in drafts for path in earlier):
            ((place, draft),) = drafts.items()
            draft.replace(place)
            return
        self._leaving.mkdir()
        moves = [
            *((draft, self._new / place.name) for place, draft in drafts.items()),
            *((path, self._leaving / path.name) for path in earlier),
            (self._leaving, self._replaced),
            *((self._new / place.name, place) for place in drafts),
        ]
        begun = []
        try:
            for start, end in moves:
                begun.append((start, end))
                start.rename(end)
        except BaseException:
            for start, end in reversed(begun):
                if end.exists() and not start.exists():
                    end.rename(start)
            raise

    def _settle(self) -> None:
        """Make whichever set is due whole again, and clear the rest away."""
        due = self._new if self._replaced.is_dir() else self._leaving
        for path in list(due.iterdir()) if due.is_dir() else []:
            if os.path.lexists(place := self._folder / path.name):
                raise InputError(
                    f"A run was killed before it could move {path} to {place}, which now exists. "
                    "Remove one of the two."
                )
            path.rename(place)
        for folder in (self._replaced, self._leaving, self._new):
            if folder.is_dir():
                shutil.rmtree(folder)

    def leave(self) -> None:
        if not self._lock:
            return
        with self._lock, suppress(OSError, InputError):  # the next run will see to what is left
            self._settle()
            if sys.platform == "win32":  # there, only a file that nobody has open can be removed
                self._lock.close()
            self._lock_path.unlink()
            self.path.rmdir()
        self._lock = None
