"""The time reference of Broadcast Wave (EBU Tech 3285): the samples from midnight to a file's first one.

It lies in a bext chunk, or in a tag named time_reference if ffmpeg has converted the file to another format.
"""

import re
import struct
from contextlib import suppress
from pathlib import Path
from typing import BinaryIO

from flowbss.io.marks import SOFTWARE
from flowbss.io.signatures import id3_size
from flowbss.io.unfinished import MOST_CHUNKS, chunks

HEAD = 1 << 16  # bytes in which a tag is sought
MOST_TAG_BYTES = 1 << 24
_BEXT = struct.Struct("<256x32s50xQ256x")  # the originator and the time reference, in version 0
_PLACE = 338  # of the time reference
_COMMENT = re.compile(rb"([\x10-\x22])\0\0\0time_reference=([0-9]+)", re.IGNORECASE)  # after its length
_PAIR = re.compile(rb"time_reference\0([0-9]{1,19})", re.IGNORECASE)
_W64_BEXT = b"bext\xf3\xac\xd3"  # the start of a name of 16 bytes, which 8 of size follow


def bext(reference: int) -> bytes:
    """The body of a bext chunk. It has no date, so that equal audio gives equal files."""
    return _BEXT.pack(SOFTWARE.encode(), reference % (1 << 64))


def read_time_reference(path: Path) -> int | None:
    with path.open("rb") as file, suppress(struct.error, OSError, OverflowError, ValueError):
        head = file.read(HEAD)
        if head.startswith((b"RIFF", b"RF64", b"BW64")):
            return _in_wav(file)
        if head.startswith(b"riff") and _W64_BEXT in head:
            return _in_bext(head[head.index(_W64_BEXT) + 24 :])
        if head.startswith(b"fLaC"):
            return _in_flac(file)
        if head.startswith(b"OggS"):
            return _in_comments(head)
        if head.startswith(b"ID3"):
            file.seek(0)
            return _in_pairs(file.read(min(id3_size(head), MOST_TAG_BYTES)))
        if head.startswith(b"caff"):
            return _in_pairs(head)
    return None


def _in_bext(body: bytes) -> int:
    return struct.unpack_from("<Q", body, _PLACE)[0]


def _in_wav(file: BinaryIO) -> int | None:
    """Some editors put the chunk after the samples."""
    for name, _ in chunks(file, 12, "<4sI", 2):
        if name == b"bext":
            return _in_bext(file.read(_BEXT.size))
    return None


def _in_flac(file: BinaryIO) -> int | None:
    file.seek(4)
    for _ in range(MOST_CHUNKS):
        kind, size = struct.unpack("B3s", file.read(4))
        body = file.read(int.from_bytes(size))
        if body.startswith(b"riffbext"):  # flac --keep-foreign-metadata
            return _in_bext(body[12:])
        if (found := _in_comments(body)) is not None or kind & 0x80:
            return found
    return None


def _in_comments(data: bytes) -> int | None:
    """Vorbis comments. The byte after one may happen to be a digit."""
    found = _COMMENT.search(data)
    return int(found[2][: ord(found[1]) - len("time_reference=")]) if found else None


def _in_pairs(data: bytes) -> int | None:
    found = _PAIR.search(data)
    return int(found[1]) if found else None
