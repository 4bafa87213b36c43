"""One audio file of any kind: choosing its decoder, and putting what goes wrong into plain words."""

import shutil
from collections.abc import Generator, Iterator
from contextlib import contextmanager, suppress
from functools import cached_property
from pathlib import Path

import numpy as np

from flowbss.arrays import Audio
from flowbss.errors import FlowbssError, InputError, warn
from flowbss.io.decoder import Decoder, Extent
from flowbss.io.unfinished import UnfinishedDecoder, is_finished, read_header
from flowbss.limits import require_format


class AudioFile:
    def __init__(self, path: Path, name: str) -> None:
        self._path, self.name = path, name
        with self._plain_errors():
            self._decoder = self._choose()
        self.rate, self.channels = self._decoder.rate, self._decoder.channels
        require_format(name, self.rate, self.channels)
        self._blocks: Generator[Audio] | None = None
        self._spare: Audio = np.empty((self.channels, 0), np.float32)
        self._position = 0

    @contextmanager
    def _plain_errors(self) -> Iterator[None]:
        try:
            yield
        except OSError as error:
            culprit = f" ({error.filename})" if error.filename not in (None, str(self._path)) else ""
            raise InputError(f"{self.name} cannot be read: {error.strerror}{culprit}.") from None

    def _choose(self) -> Decoder:
        import soundfile

        from flowbss.io.sound_file import SoundFileDecoder

        if "\0" in str(self._path):
            raise InputError(f"{self.name!r} cannot be the name of a file.")
        if self._path.is_dir():
            raise InputError(f"{self.name} cannot be read: Is a directory. Name the audio files in it.")
        with self._path.open("rb") as file:
            if not file.peek(1):
                raise InputError(f"{self.name} is empty.")
            if header := read_header(file):
                require_format(self.name, header.rate, header.pcm.channels)
                if header.is_plain and not is_finished(file, header):
                    return UnfinishedDecoder(self._path, header)
        with suppress(soundfile.LibsndfileError):
            return SoundFileDecoder(self._path)
        if decoder := self._ffmpeg():
            return decoder
        raise InputError(
            f"{self.name} is not audio that flowbss can read by itself. If it is M4A, video or the like, "
            "install ffmpeg (sudo apt install ffmpeg, or brew install ffmpeg), or save it as WAV."
        )

    def _ffmpeg(self) -> Decoder | None:
        from flowbss.io.ffmpeg import FfmpegDecoder

        program = shutil.which("ffmpeg")
        return FfmpegDecoder(program, self._path, self.name) if program else None

    @cached_property
    def _extent(self) -> Extent:
        with self._plain_errors():
            extent = self._decoder.measure()
            return self._read_further(extent.length) if extent.stops_early else extent

    def _read_further(self, length: int) -> Extent:
        """Change to ffmpeg, if that finds more sound in the rest of the file."""
        with suppress(InputError):
            other = self._ffmpeg()
            if other and (other.rate, other.channels) == (self.rate, self.channels):
                if (extent := other.measure()).length <= length:
                    return Extent(length)
                self._decoder = other
                return extent
        return Extent(
            length,
            f"seems to go on after {length / self.rate:.1f} s. For the rest, convert it to WAV with ffmpeg.",
        )

    @property
    def length(self) -> int:
        """Exactly as many samples as `read` will give."""
        return self._extent.length

    def read(self, count: int) -> Audio:
        """Fewer than `count` samples only at the end."""
        count = min(count, self.length - self._position)
        if self._blocks is None:
            self._blocks = self._decoder.blocks()
            if self._extent.flaw and self.length:
                warn(f"{self.name} {self._extent.flaw}")
        parts, held = [self._spare], self._spare.shape[1]
        while held < count:
            with self._plain_errors():
                block = next(self._blocks, None)
            if block is None or len(block) != self.channels:
                raise FlowbssError(f"{self.name} changed while it was being read.")
            parts.append(block)
            held += block.shape[1]
        block, self._spare = np.split(np.concatenate(parts, axis=1), [count], axis=1)
        self._position += count
        return block

    def close(self) -> None:
        if self._blocks:
            self._blocks.close()
