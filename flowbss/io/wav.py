"""Writing WAV files.

libsndfile is not used for this: it stamps float files with the time, so that equal audio gives unequal
files, it hides why a write failed, and it must be told beforehand whether a file will pass 4 GB.
"""

import struct
from typing import BinaryIO, Literal

import numpy as np

from flowbss.arrays import Audio

Encoding = Literal["float32", "pcm16", "pcm24"]
LARGEST_RIFF = 0xFFFFFFFF
_WIDTHS = {"float32": 4, "pcm16": 2, "pcm24": 3}


def _chunk(name: bytes, body: bytes) -> bytes:
    return name + struct.pack("<I", len(body)) + body


class WavWriter:
    def __init__(self, file: BinaryIO, rate: int, channels: int, encoding: Encoding) -> None:
        self._file, self._rate, self._channels, self._encoding = file, rate, channels, encoding
        self._width = _WIDTHS[encoding]
        self._samples = 0
        self.clipped = 0
        """How many values did not fit an integer encoding."""
        file.write(self._header())

    def write(self, audio: Audio) -> None:
        self._samples += audio.shape[1]
        if self._encoding == "float32":
            self._file.write(np.ascontiguousarray(audio.T, "<f4").data)
            return
        full_scale = 1 << 8 * self._width - 1
        self.clipped += int((np.abs(audio) > 1).sum())
        whole = np.rint(audio.T.clip(-1, 1) * full_scale).clip(None, full_scale - 1).astype("<i4", order="C")
        self._file.write(whole.view(np.uint8).reshape(-1, 4)[:, : self._width].tobytes())

    def finish(self) -> None:
        self._file.write(bytes(self._data_bytes % 2))
        self._file.seek(0)
        self._file.write(self._header())
        self._file.flush()

    @property
    def _data_bytes(self) -> int:
        return self._samples * self._channels * self._width

    def _header(self) -> bytes:
        """Always of one size: a JUNK chunk keeps room for RF64's 64-bit lengths."""
        stride, size, floats = self._channels * self._width, self._data_bytes, self._encoding == "float32"
        layout = 3 if floats else 1, self._channels, self._rate, self._rate * stride, stride, 8 * self._width
        chunks = _chunk(b"fmt ", struct.pack("<HHIIHH", *layout) + bytes(2 * floats))
        chunks += _chunk(b"fact", struct.pack("<I", min(self._samples, LARGEST_RIFF))) * floats
        total = 48 + len(chunks) + size + size % 2
        if total < LARGEST_RIFF:
            start = b"RIFF" + struct.pack("<I", total) + b"WAVE" + _chunk(b"JUNK", bytes(28))
        else:
            lengths = _chunk(b"ds64", struct.pack("<QQQI", total, size, self._samples, 0))
            start, size = b"RF64\xff\xff\xff\xffWAVE" + lengths, 0xFFFFFFFF
        return start + chunks + b"data" + struct.pack("<I", size)
