"""MP3s that were joined end to end. libsndfile stops after the first, and ffmpeg takes tags for damage."""

import re
from collections.abc import Generator
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import BinaryIO

import soundfile

from flowbss.arrays import Audio
from flowbss.io.decoder import Decoder, Extent
from flowbss.io.signatures import id3_size, mp3_frame_size
from flowbss.io.sound_file import MOST_UNREAD, SoundFileDecoder

MOST_TAG_BYTES = 1 << 20
FEWEST_FRAMES = 3  # encoders differ by one in how they count
_STATED_FRAMES = re.compile(rb"(?:Xing|Info)\0\0\0[\x01\x03\x05\x07\x09\x0b\x0d\x0f](....)", re.DOTALL)
_CLOSING_TAG = re.compile(
    rb"\0+|TAG.{125}|LYRICSBEGIN.*?LYRICS(?:200|END)|APETAGEX.*?APETAGEX.{24}",
    re.DOTALL,
)


@dataclass
class Part:
    offset: int
    stated: int | None
    """The frames that its first frame says will follow."""
    frames: int = 0


def joined_decoder(path: Path) -> Decoder | None:
    """None unless the file is nothing but MP3 frames and tags."""
    parts = _find_parts(path)
    with suppress(soundfile.LibsndfileError):
        return _JoinedDecoder(path, parts) if parts else None
    return None


def _find_parts(path: Path) -> list[Part]:
    """One for each file that was joined; none if anything but tags lies between the frames."""
    parts: list[Part] = []
    size, place = path.stat().st_size, 0
    with path.open("rb") as file:
        while place < size:
            file.seek(place)
            header = file.read(56)
            if step := mp3_frame_size(header):
                stated = _STATED_FRAMES.search(header)
                if (
                    stated
                    or not parts
                    or (parts[-1].frames - 1 == parts[-1].stated and _stands_alone(header))
                ):
                    parts.append(Part(place, int.from_bytes(stated[1]) if stated else None))
                parts[-1].frames += 1
            elif not (step := id3_size(header) or _closing_tag_size(file, place)):
                if size - place > MOST_UNREAD:
                    return []
                break
            place += step
    return [part for part in parts if part.frames >= FEWEST_FRAMES]


def _stands_alone(frame: bytes) -> bool:
    """Whether none of its data lies in the frames before, as in the first frame of a file."""
    return not any(frame[4 if frame[1] & 1 else 6 :][:1])  # after the header and any checksum


def _closing_tag_size(file: BinaryIO, place: int) -> int:
    file.seek(place)
    tag = _CLOSING_TAG.match(file.read(MOST_TAG_BYTES))
    return tag.end() if tag else 0


class _JoinedDecoder(Decoder):
    """Each part without its encoder's padding, as if it were a file of its own.

    It stops early at a part of another format, or one that libsndfile does not read to its end.
    """

    def __init__(self, path: Path, parts: list[Part]) -> None:
        self._parts = [(part, SoundFileDecoder(path, part.offset)) for part in parts]
        self.rate, self.channels = self._parts[0][1].rate, self._parts[0][1].channels
        self._lengths: list[int] = []

    def measure(self) -> Extent:
        self._lengths, damaged = [], False
        for part, decoder in self._parts:
            if (decoder.rate, decoder.channels) != (self.rate, self.channels):
                return Extent(sum(self._lengths), stops_early=True)
            whole = part.frames * (1152 if self.rate >= 32000 else 576)
            extent = decoder.measure()
            self._lengths.append(min(extent.length, whole))  # one that states no length runs into the next
            if extent.length < whole if part.stated is None else part.frames > part.stated + FEWEST_FRAMES:
                return Extent(sum(self._lengths), stops_early=True)
            damaged |= part.stated is not None and (part.frames < part.stated or bool(extent.flaws))
        return self._cut_short(sum(self._lengths)) if damaged else Extent(sum(self._lengths))

    def blocks(self) -> Generator[Audio]:
        """Only after `measure`."""
        for (_, decoder), left in zip(self._parts, self._lengths, strict=False):
            for block in decoder.blocks():
                yield block[:, :left]
                if (left := left - block.shape[1]) <= 0:
                    break
