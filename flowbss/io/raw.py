"""Raw PCM: interleaved little-endian samples with no header, whose format the user has to give."""

import os
from collections.abc import Generator
from pathlib import Path
from typing import NamedTuple

from flowbss.arrays import Audio
from flowbss.errors import InputError, warn
from flowbss.io.decoder import BLOCK, Decoder, Extent
from flowbss.io.pcm import Pcm
from flowbss.io.raw_encodings import ENOUGH, RAW_WIDTHS, ROW, RawEncoding, misfit, plausible

DEFAULT_ENCODING: RawEncoding = "pcm16"
SUFFIXES = (".raw", ".pcm")
EXCERPTS = 16


class RawFormat(NamedTuple):
    rate: int
    channels: int
    encoding: RawEncoding

    @property
    def pcm(self) -> Pcm:
        return Pcm(
            self.channels, "float" if self.encoding == "float32" else "signed", RAW_WIDTHS[self.encoding]
        )


def how_to_read(start: bytes = b"") -> str:
    """The settings to add, with the encoding that these first bytes suggest."""
    encoding = next(iter(plausible(start)), DEFAULT_ENCODING)
    return (
        "For raw PCM, add these flags with its true rate, channels and encoding "
        f"({', '.join(RAW_WIDTHS)}):\n"
        f"  --set AudioSource.SAMPLING_RATE=16000 --set AudioSource.CHANNEL_COUNT=2 "
        f"--set AudioSource.ENCODING={encoding}"
    )


def no_header(path: Path, name: str) -> InputError:
    return InputError(f"{name} has no header to give its rate and channels. {how_to_read(_excerpts(path))}")


def _excerpts(path: Path) -> bytes:
    """From all over the file, since it may start with silence."""
    with path.open("rb") as file:
        step = max(ENOUGH // 4, file.seek(0, os.SEEK_END) // EXCERPTS // ROW * ROW)
        parts = []
        for place in range(EXCERPTS):
            file.seek(place * step)
            parts.append(file.read(ENOUGH // 4))
    return b"".join(parts)


class RawDecoder(Decoder):
    def __init__(self, path: Path, name: str, format: RawFormat) -> None:
        self._path, self._pcm = path, format.pcm
        self.rate, self.channels = format.rate, format.channels
        if flaw := misfit(_excerpts(path), format.encoding):
            warn(f"{name} {flaw}")  # at once, since it may be the cause of a refusal

    def measure(self) -> Extent:
        length, rest = divmod(self._path.stat().st_size, self._pcm.stride)
        flaw = "ends in the middle of a sample. It is cut short, or has other channels or another encoding."
        return Extent(length, (flaw,) if rest else ())

    def blocks(self) -> Generator[Audio]:
        return self._pcm.blocks(self._path, 0, BLOCK)
