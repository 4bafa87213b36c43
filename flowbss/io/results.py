"""Result files: those that appear whole or not at all, and those of a take that cannot be repeated."""

import secrets
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from itertools import count
from pathlib import Path
from typing import BinaryIO

from flowbss.errors import FlowbssError, InputError


@contextmanager
def writing(folder: Path, failure: type[FlowbssError] = FlowbssError) -> Iterator[None]:
    """Turns the system's complaints into our own error."""
    try:
        yield
    except OSError as error:
        raise failure(f"Cannot write to {folder}: {error.strerror}.") from None


class _Files:
    """New files in one folder."""

    def __init__(self, paths: Sequence[Path]) -> None:
        self.paths, self.folder = paths, paths[0].parent
        self.files: list[BinaryIO] = []
        self._made: list[Path] = []

    def _first_name(self, path: Path) -> Path:
        raise NotImplementedError

    def open(self) -> None:
        with writing(self.folder, InputError):
            if self.folder.exists() and not self.folder.is_dir():
                raise InputError(
                    f"{self.folder} is a file. The output is a folder, with a file for each source."
                )
            self._made = [folder for folder in (self.folder, *self.folder.parents) if not folder.exists()]
            self.folder.mkdir(parents=True, exist_ok=True)
            for path in self.paths:
                if path.is_dir():
                    raise InputError(f"{path} is a folder, where a result should go.")
                self.files.append(self._first_name(path).open("xb"))

    def _close(self, remove: bool) -> None:
        for file in self.files:
            with suppress(OSError):
                file.close()
            if remove:
                Path(file.name).unlink(missing_ok=True)
        for folder in self._made:
            with suppress(OSError):  # it goes only if it is empty
                folder.rmdir()


class Drafts(_Files):
    """They bear hidden names until `publish`, and are removed if that never comes."""

    def _first_name(self, path: Path) -> Path:
        return path.with_name(f".{path.name}.{secrets.token_hex(4)}.part")

    def publish(self, order: Sequence[int]) -> None:
        """`order` says which file gets each name."""
        with writing(self.folder):
            for file in self.files:
                file.close()
            for index, path in zip(order, self.paths, strict=True):
                Path(self.files[index].name).replace(path)
        self.files = []

    def close(self, empty: bool) -> None:
        self._close(remove=True)


class Take(_Files):
    """They bear their names from the start, replace nothing, and stay whatever happens."""

    def _first_name(self, path: Path) -> Path:
        if path.exists():
            raise InputError(f"{path} exists, and a live take never replaces a file. Choose another output.")
        return path

    def publish(self, order: Sequence[int]) -> None:
        """They are in place."""

    def close(self, empty: bool) -> None:
        self._close(remove=empty)


def folder_for_take(folder: Path) -> Path:
    """This folder, or if it holds a take, the first free one of take_2, take_3 and so on within it."""
    if not any(folder.glob("source_*.wav")) and not (folder / "mixture.wav").exists():
        return folder
    return next(path for number in count(2) if not (path := folder / f"take_{number}").exists())
