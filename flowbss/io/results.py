"""Result files that appear whole or not at all."""

import secrets
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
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


class Drafts:
    """Files in one folder that bear hidden names until `publish`."""

    def __init__(self, paths: Sequence[Path]) -> None:
        self.paths, self.folder = paths, paths[0].parent
        self.files: list[BinaryIO] = []
        self._made: list[Path] = []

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
                self.files.append(path.with_name(f".{path.name}.{secrets.token_hex(4)}.part").open("xb"))

    def publish(self, order: Sequence[int]) -> None:
        """`order` says which file gets each name."""
        with writing(self.folder):
            for file in self.files:
                file.close()
            for index, path in zip(order, self.paths, strict=True):
                Path(self.files[index].name).replace(path)
        self.files, self._made = [], []

    def discard(self) -> None:
        """Remove what is unpublished, and the folders that were made for it."""
        for file in self.files:
            with suppress(OSError):
                file.close()
            Path(file.name).unlink(missing_ok=True)
        for folder in self._made:
            with suppress(OSError):
                folder.rmdir()
