"""Uncompressed, interleaved samples."""

from collections.abc import Generator
from dataclasses import dataclass
from pathlib import Path
from typing import Literal

import numpy as np

from flowbss.arrays import Audio


@dataclass(frozen=True)
class Pcm:
    channels: int
    kind: Literal["signed", "unsigned", "float"]
    width: int  # bytes
    order: Literal["<", ">"] = "<"

    @property
    def stride(self) -> int:
        return self.channels * self.width

    def fills(self, stride: int) -> bool:
        """Such samples exist, and one of every channel takes just this many bytes."""
        return stride == self.stride and self.width in ((4, 8) if self.kind == "float" else (1, 2, 3, 4))

    def decode(self, data: bytes) -> Audio:
        """Bytes that do not make a whole sample of every channel are left out."""
        count = len(data) // self.stride * self.channels
        if self.kind == "float":
            samples = np.frombuffer(data, f"{self.order}f{self.width}", count)
        else:
            parts = np.frombuffer(data, np.uint8, count * self.width).reshape(-1, self.width)
            words = np.zeros((count, 4), np.uint8)
            words[:, 4 - self.width :] = parts if self.order == "<" else parts[:, ::-1]
            words[:, 3] ^= 0x80 if self.kind == "unsigned" else 0
            samples = words.view("<i4").astype(np.float32) / 2**31
        return samples.reshape(-1, self.channels).T

    def blocks(self, path: Path, start: int, count: int) -> Generator[Audio]:
        """Of `count` samples, from this byte of a file to its end."""
        with path.open("rb") as file:
            file.seek(start)
            while data := file.read(count * self.stride):
                yield self.decode(data)
