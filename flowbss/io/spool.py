"""Audio files that come through a pipe. Each is copied to a temporary file, and then read like any other.

Windows and frames are fitted to a recording's length, so only then is the result the same as the file's.
"""

import os
import sys
import tempfile
import weakref
from collections.abc import Iterator, Sequence
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import BinaryIO

from flowbss.errors import FlowbssError, InputError
from flowbss.io.raw import how_to_read
from flowbss.io.signatures import START, has_signature, is_audio_file

STANDARD_INPUT = Path("-")


def name_of(path: Path) -> str:
    return "standard input" if path == STANDARD_INPUT else str(path)


class Pipe:
    """Standard input or a named pipe. It is opened when it is first needed."""

    def __init__(self, path: Path) -> None:
        self.path, self.name = path, name_of(path)
        # No cached_property: in Python 3.11 it would make each pipe wait for the others.
        self._file: BinaryIO | None = None
        self._start: bytes | None = None

    @property
    def file(self) -> BinaryIO:
        if self._file is None:
            if self.path == STANDARD_INPUT and sys.stdin is None:
                raise InputError("Standard input is closed.")
            with self.plain_errors():
                origin = sys.stdin.fileno() if self.path == STANDARD_INPUT else self.path
                # Unbuffered: the lock of a buffer that waits on a thread would keep Python from exiting.
                self._file = open(origin, "rb", buffering=0, closefd=origin is self.path)  # noqa: SIM115
            weakref.finalize(self, self._file.close)
        return self._file

    @property
    def start(self) -> bytes:
        """Enough to tell an audio file from raw PCM. `file` goes on after it."""
        if self._start is None:
            if self.file.isatty():
                raise InputError(f"{self.name} is a terminal. Pipe an audio file into flowbss, or name one.")
            self._start = b""
            with self.plain_errors():
                while not has_signature(self._start) and (more := self.file.read(START - len(self._start))):
                    self._start += more
        return self._start

    @contextmanager
    def plain_errors(self) -> Iterator[None]:
        try:
            yield
        except OSError as error:
            raise InputError(f"{self.name} cannot be read: {error.strerror or error}.") from None

    def close(self) -> None:
        if self._file:
            self._file.close()


def spool_pipes(pipes: Sequence[Pipe], closing: ExitStack, may_be_raw: bool) -> dict[Path, Path]:
    """A copy of each pipe, by its path. They last until `closing` is closed or forgotten."""
    copies = {pipe.path: temporary_file(closing) for pipe in pipes}
    if copies:  # all at once, since one program may be writing them in turn
        from multiprocessing.pool import ThreadPool  # unlike an executor's, its threads do not hold up Ctrl-C

        with ThreadPool(len(copies)) as pool:
            list(pool.imap_unordered(lambda pipe: _spool(pipe, copies[pipe.path], may_be_raw), pipes))
    return copies


def is_pipe(path: Path) -> bool:
    try:
        return path == STANDARD_INPUT or path.is_fifo() or path.is_char_device()
    except OSError:  # opening it will name the fault
        return False


def temporary_file(closing: ExitStack) -> Path:
    try:
        descriptor, name = tempfile.mkstemp(prefix="flowbss-")
    except OSError as error:
        raise FlowbssError(f"A pipe needs a temporary file: {error.strerror}. Set TMPDIR.") from None
    os.close(descriptor)
    closing.callback(weakref.finalize(closing, Path(name).unlink, missing_ok=True))
    return Path(name)


def _spool(pipe: Pipe, copy: Path, may_be_raw: bool) -> None:
    try:
        # Judged before the rest is waited for, since a pipe need never end.
        if pipe.start and not may_be_raw and not is_audio_file(pipe.start):
            raise InputError(f"{pipe.name} does not start like an audio file. {how_to_read()}")
        _copy(pipe.start, pipe.file, copy, pipe.name)
    finally:
        pipe.close()


def _copy(data: bytes, rest: BinaryIO, copy: Path, name: str) -> None:
    try:
        with copy.open("r+b") as file:
            while data:
                file.write(data)
                data = rest.read(1 << 20)
    except OSError as error:
        raise no_room_for_copy(name, copy, error) from None


def no_room_for_copy(name: str, copy: Path, error: OSError) -> FlowbssError:
    return FlowbssError(
        f"Cannot keep a copy of {name} in {copy.parent}: {error.strerror}. "
        "Set TMPDIR to a folder with more room."
    )
