"""Writing WAV files.

libsndfile is not used for this: it stamps float files with the time, so that equal audio gives unequal
files, it hides why a write failed, and it must be told beforehand whether a file will pass 4 GB.
"""

import os
import struct
from fractions import Fraction
from typing import BinaryIO, Literal

import numpy as np

from flowbss.arrays import Array, Audio
from flowbss.io.marks import SOFTWARE
from flowbss.io.time_reference import bext

Encoding = Literal["float32", "pcm16", "pcm24"]
LARGEST_RIFF = 0xFFFFFFFF
WIDTHS = {"float32": 4, "pcm16": 2, "pcm24": 3}


def integers(audio: Audio, encoding: Encoding) -> Array:
    """(sample, channel), rounded and clipped to the encoding's range."""
    full_scale = 1 << 8 * WIDTHS[encoding] - 1
    return np.rint(audio.T.clip(-1, 1) * full_scale).clip(None, full_scale - 1).astype("<i4", order="C")


def count_clipped(audio: Audio, encoding: Encoding) -> int:
    return 0 if encoding == "float32" else int((np.abs(audio) > 1).sum())


def encode(audio: Audio, encoding: Encoding) -> bytes:
    """Interleaved and little-endian."""
    if encoding == "float32":
        return audio.T.astype("<f4", copy=False).tobytes()
    return integers(audio, encoding).view(np.uint8).reshape(-1, 4)[:, : WIDTHS[encoding]].tobytes()


def _chunk(name: bytes, body: bytes) -> bytes:
    return name + struct.pack("<I", len(body)) + body


def header(rate: int, channels: int, encoding: Encoding, samples: int, more_chunks: bytes = b"") -> bytes:
    """Its size does not depend on `samples`: a JUNK chunk keeps room for RF64's 64-bit lengths."""
    stride, floats = channels * WIDTHS[encoding], encoding == "float32"
    layout = 3 if floats else 1, channels, rate, rate * stride, stride, 8 * WIDTHS[encoding]
    chunks = _chunk(b"fmt ", struct.pack("<HHIIHH", *layout) + bytes(2 * floats))
    chunks += _chunk(b"fact", struct.pack("<I", min(samples, LARGEST_RIFF))) * floats
    chunks += _chunk(b"LIST", b"INFO" + _chunk(b"ISFT", SOFTWARE.encode() + b"\0")) + more_chunks
    size = samples * stride
    total = 48 + len(chunks) + size + size % 2
    if total < LARGEST_RIFF:
        start = b"RIFF" + struct.pack("<I", total) + b"WAVE" + _chunk(b"JUNK", bytes(28))
    else:
        lengths = _chunk(b"ds64", struct.pack("<QQQI", total, size, samples, 0))
        start, size = b"RF64\xff\xff\xff\xffWAVE" + lengths, 0xFFFFFFFF
    return start + chunks + b"data" + struct.pack("<I", size)


class WavWriter:
    """With a `start`, in seconds since midnight, the file is a Broadcast Wave file."""

    def __init__(
        self, file: BinaryIO, rate: int, channels: int, encoding: Encoding, start: Fraction | None = None
    ) -> None:
        self._file, self._rate, self._channels, self._encoding = file, rate, channels, encoding
        self._width = WIDTHS[encoding]
        self._bext = b"" if start is None else _chunk(b"bext", bext(round(start * rate)))
        self.samples = 0
        self.clipped = 0
        """How many values did not fit an integer encoding."""
        file.write(self._header())

    def write(self, audio: Audio) -> None:
        self.samples += audio.shape[1]
        self.clipped += count_clipped(audio, self._encoding)
        self._file.write(encode(audio, self._encoding))

    def pad(self, samples: int) -> None:
        """Add silence. It is a hole in the file, which takes no time or room where the file system allows."""
        self.samples += samples
        self._file.truncate(self._file.seek(samples * self._channels * self._width, os.SEEK_CUR))

    def save(self) -> None:
        """Make the file whole as it stands. More can be written afterwards."""
        end = self._file.tell()
        self._file.write(bytes(self._data_bytes % 2))
        self._file.seek(0)
        self._file.write(self._header())
        self._file.seek(end)
        self._file.flush()

    def end(self) -> None:
        self.save()

    def resume(self, file: BinaryIO) -> None:
        """Go on after `end`, in the same file opened again."""
        self._file = file
        file.seek(len(self._header()) + self._data_bytes)

    def abandon(self) -> None:
        """It holds nothing but the file."""

    @property
    def _data_bytes(self) -> int:
        return self.samples * self._channels * self._width

    def _header(self) -> bytes:
        return header(self._rate, self._channels, self._encoding, self.samples, self._bext)
