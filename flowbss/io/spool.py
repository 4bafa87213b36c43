"""Audio files that come through a pipe. Each is copied to a temporary file, and then read like any other.

Windows and frames are fitted to a recording's length, so only then is the result the same as the file's.
"""

import os
import re
import sys
import tempfile
import weakref
from collections.abc import Sequence
from contextlib import ExitStack
from pathlib import Path
from typing import BinaryIO

from flowbss.errors import FlowbssError, InputError

STANDARD_INPUT = Path("-")
_SIGNATURE = re.compile(
    rb"RIF[FX]|RF64|BW64|riff|FORM|caff|\.snd|fLaC|OggS|ID3|wvpk|FLV|#!AMR|NIST|....ftyp"
    rb"|\x1a\x45\xdf\xa3|\x30\x26\xb2\x75"  # Matroska, Windows Media
    rb"|\xff[\xe2\xe3\xf0-\xf5\xf9-\xfd]|G.{187}G",  # MP3 or AAC frames, a transport stream
    re.DOTALL,
)


def name_of(path: Path) -> str:
    return "standard input" if path == STANDARD_INPUT else str(path)


def spool_pipes(paths: Sequence[Path], closing: ExitStack) -> dict[Path, Path]:
    """The copies of those paths that are pipes. They last until `closing` is closed or forgotten."""
    copies = {path: temporary_file(closing) for path in dict.fromkeys(paths) if is_pipe(path)}
    if copies:  # all at once, since one program may be writing them in turn
        from multiprocessing.pool import ThreadPool  # unlike an executor's, its threads do not hold up Ctrl-C

        with ThreadPool(len(copies)) as pool:
            list(pool.imap_unordered(lambda pipe: _spool(pipe, copies[pipe]), copies))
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


def _spool(pipe: Path, copy: Path) -> None:
    name = name_of(pipe)
    try:
        # Unbuffered: the lock of a buffer that waits on a thread would keep Python from exiting.
        with open(_origin(pipe), "rb", buffering=0, closefd=pipe != STANDARD_INPUT) as source:
            _copy(_start(source, name), source, copy, name)
    except OSError as error:
        raise InputError(f"{name} cannot be read: {error.strerror or error}.") from None


def _origin(pipe: Path) -> Path | int:
    if pipe != STANDARD_INPUT:
        return pipe
    if sys.stdin is None:
        raise InputError("Standard input is closed.")
    return sys.stdin.fileno()


def _start(source: BinaryIO, name: str) -> bytes:
    """Judged before the rest is waited for, since a pipe need never end."""
    if source.isatty():
        raise InputError(f"{name} is a terminal. Pipe an audio file into flowbss, or name one.")
    data = b""
    while len(data) < 256 and (more := source.read(256)):
        data += more
    if data and not _SIGNATURE.match(data):
        raise InputError(
            f"{name} does not start like an audio file. For raw PCM, use flowbss live --device - "
            "with --rate and --channels, or set AudioSource's SAMPLING_RATE and CHANNEL_COUNT."
        )
    return data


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
