"""WAV and CAF files whose header has the wrong length: piped, cut short, or left by a recorder that died.

libsndfile finds no audio in some of these, refuses others, and reads the rest in part without a word.
"""

import os
import re
import struct
from collections.abc import Generator, Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import BinaryIO

from flowbss.arrays import Audio
from flowbss.io.decoder import BLOCK, Decoder, Extent
from flowbss.io.pcm import Pcm

INTEGER, FLOAT, EXTENSIBLE = 1, 3, 0xFFFE  # WAV's format tags
MOST_CHUNKS = 1000  # before the samples
MOST_PADDING = 1 << 16  # bytes after them
_CHUNK_NAME = re.compile(rb"\w[\w ]{3}")


@dataclass(frozen=True)
class Header:
    rate: int
    pcm: Pcm
    start: int
    size: int  # of the samples, in bytes
    is_plain: bool
    """The samples are uncompressed, and lie as `pcm` says."""

    @property
    def is_placeholder(self) -> bool:
        """What programs write for a length that they do not know yet: 0, -1, or nearly 2 or 4 GB."""
        return self.size <= 0 or any(0 <= limit - self.size <= 1 << 16 for limit in (1 << 31, 1 << 32))


def chunks(file: BinaryIO, start: int, layout: str, alignment: int) -> Iterator[tuple[bytes, int]]:
    """Each chunk's name and size, with the file at the start of its body. RF64 puts a size in ds64."""
    long_size = None
    for _ in range(MOST_CHUNKS):
        file.seek(start)
        name, size = struct.unpack(layout, file.read(struct.calcsize(layout)))
        body = file.tell()
        if name == b"ds64":
            (long_size,) = struct.unpack("<8xq", file.read(16))
            file.seek(body)
        elif name == b"data" and long_size is not None:
            size = long_size
        start = body + size + size % alignment
        yield name, size


def _wav_header(file: BinaryIO) -> Header | None:
    layout = b""
    for name, size in chunks(file, 12, "<4sI", 2):
        if name == b"fmt ":
            layout = file.read(26)
        elif name == b"data":
            tag, channels, rate, stride, bits, subtag = struct.unpack("<HHI4xHH8xH", layout)
            tag = subtag if tag == EXTENSIBLE else tag
            pcm = Pcm(
                channels, "float" if tag == FLOAT else "signed" if bits > 8 else "unsigned", -(-bits // 8)
            )
            plain = tag in (INTEGER, FLOAT) and pcm.fills(stride)
            return Header(rate, pcm, file.tell(), size, plain)
    return None


def _caf_header(file: BinaryIO) -> Header | None:
    layout = b""
    for name, size in chunks(file, 8, ">4sq", 1):
        if name == b"desc":
            layout = file.read(32)
        elif name == b"data":  # it starts with four bytes that count edits
            rate, codec, flags, stride, channels, bits = struct.unpack(">d4sII4xII", layout)
            pcm = Pcm(channels, "float" if flags & 1 else "signed", bits // 8, "<" if flags & 2 else ">")
            return Header(round(rate), pcm, file.tell() + 4, size - 4, codec == b"lpcm" and pcm.fills(stride))
    return None


def read_header(file: BinaryIO) -> Header | None:
    """None unless the file is WAV or CAF."""
    start = file.read(12)
    try:
        if start[:4] in (b"RIFF", b"RF64", b"BW64") and start[8:] == b"WAVE":
            return _wav_header(file)
        return _caf_header(file) if start[:4] == b"caff" else None
    except (struct.error, OSError, OverflowError, ValueError):  # chunks that are missing, or lead nowhere
        return None


def is_finished(file: BinaryIO, header: Header) -> bool:
    """The samples end where the header says: after them comes nothing, padding, a tag or another chunk."""
    end = header.start + header.size
    rest = file.seek(0, os.SEEK_END) - end
    if header.size < 0 or rest < 0:
        return False
    file.seek(end)
    after = file.read(MOST_PADDING)
    if rest < header.pcm.stride or (header.size and rest == after.count(0)):
        return True
    return any(_starts_metadata(each, rest) for each in (after, after[header.size % 2 :]))


def _starts_metadata(data: bytes, room: int) -> bool:
    size = min(int.from_bytes(data[4:8], "little"), int.from_bytes(data[4:12], "big"))  # WAV's or CAF's
    fits = size <= max(room, MOST_PADDING)
    return data.startswith((b"ID3", b"TAG", b"APETAGEX")) or bool(_CHUNK_NAME.match(data) and fits)


class UnfinishedDecoder(Decoder):
    """Takes everything after the header as samples."""

    def __init__(self, path: Path, header: Header) -> None:
        self._path, self._header = path, header
        self.rate, self.channels = header.rate, header.pcm.channels

    def measure(self) -> Extent:
        header = self._header
        length = max(0, self._path.stat().st_size - header.start) // header.pcm.stride
        promised = header.size // header.pcm.stride
        if header.is_placeholder or length == promised:
            return Extent(length)
        if length < promised:
            return self._cut_short(length, promised)
        return Extent(length, (f"is longer than its header says. Using all {length / self.rate:.1f} s.",))

    def blocks(self) -> Generator[Audio]:
        return self._header.pcm.blocks(self._path, self._header.start, BLOCK)
