"""One audio file of any kind: choosing its decoder, and putting what goes wrong into plain words."""

import re
import shutil
from collections.abc import Generator, Iterator, Sequence
from contextlib import contextmanager, suppress
from fractions import Fraction
from functools import cached_property
from pathlib import Path

from flowbss.arrays import Audio
from flowbss.errors import FlowbssError, InputError, inform, warn
from flowbss.io.decoder import Decoder, Extent, Portions
from flowbss.io.raw import SUFFIXES, RawDecoder, RawFormat, how_to_read, no_header
from flowbss.io.signatures import START, is_audio_file
from flowbss.io.time_reference import read_time_reference
from flowbss.io.unfinished import UnfinishedDecoder, is_finished, read_header
from flowbss.limits import require_format

_SECOND_OGG_STREAM = re.compile(rb"OggS.{24,200}?OggS\0\x02", re.DOTALL)  # libsndfile sees only the first


class AudioFile:
    """It is read as `raw` only if it has no header. `tracks` count only if it has several."""

    def __init__(
        self, path: Path, name: str, raw: RawFormat | None = None, tracks: Sequence[int] | None = None
    ) -> None:
        self._path, self.name, self._tracks = path, name, tracks
        with self._plain_errors():
            self._decoder = self._choose(raw)
        self.rate, self.channels = self._decoder.rate, self._decoder.channels
        self.track_count, self.choice = self._decoder.track_count, self._decoder.choice
        require_format(name, self.rate, self.channels)
        self._blocks: Generator[Audio] | None = None
        self._position = 0

    @contextmanager
    def _plain_errors(self) -> Iterator[None]:
        try:
            yield
        except OSError as error:
            culprit = f" ({error.filename})" if error.filename not in (None, str(self._path)) else ""
            raise InputError(f"{self.name} cannot be read: {error.strerror}{culprit}.") from None

    def _choose(self, raw: RawFormat | None) -> Decoder:
        import soundfile

        from flowbss.io.sound_file import SoundFileDecoder

        if "\0" in str(self._path):
            raise InputError(f"{self.name!r} cannot be the name of a file.")
        if self._path.is_dir():
            raise InputError(f"{self.name} cannot be read: Is a directory. Name the audio files in it.")
        with self._path.open("rb") as file:
            if not (start := file.read(START)):
                raise InputError(f"{self.name} is empty.")
            file.seek(0)
            if header := read_header(file):
                require_format(self.name, header.rate, header.pcm.channels)
                if header.is_plain and not is_finished(file, header):
                    return UnfinishedDecoder(self._path, header)
        headerless = not is_audio_file(start)
        if headerless and raw:
            return RawDecoder(self._path, self.name, raw)
        if headerless and self._path.suffix.lower() in SUFFIXES:
            raise no_header(self._path, self.name)
        if _SECOND_OGG_STREAM.match(start) and (decoder := self._ffmpeg()):
            return decoder
        with suppress(soundfile.LibsndfileError):
            return SoundFileDecoder(self._path)
        try:
            if decoder := self._ffmpeg():
                return decoder
            raise InputError(
                f"{self.name} is not audio that flowbss can read by itself. If it is M4A, video or the like, "
                "install ffmpeg (sudo apt install ffmpeg, or brew install ffmpeg), or save it as WAV."
            )
        except InputError as error:
            raise InputError(f"{error}\n{how_to_read()}" if headerless else str(error)) from None

    def _ffmpeg(self) -> Decoder | None:
        from flowbss.io.ffmpeg import FfmpegDecoder
        from flowbss.io.ffmpeg_program import Ffmpeg

        program = shutil.which("ffmpeg")
        return FfmpegDecoder(Ffmpeg(program, self._path, self.name), self._tracks) if program else None

    @cached_property
    def _extent(self) -> Extent:
        with self._plain_errors():
            extent = self._decoder.measure()
            return self._read_further(extent) if extent.stops_early else extent

    def _read_further(self, extent: Extent) -> Extent:
        """Change to a decoder that finds more sound in the file, if there is one."""
        from flowbss.io.joined_mp3 import joined_decoder

        if joined := joined_decoder(self._path):
            self._decoder, extent = joined, joined.measure()
            if not extent.stops_early:
                return extent
        with suppress(InputError):
            other = self._ffmpeg()
            if other and (other.rate, other.channels) == (self.rate, self.channels):
                if (further := other.measure()).length <= extent.length:
                    return extent
                self._decoder = other
                return Extent(further.length) if joined else further  # its complaints were of the tags
        seconds = extent.length / self.rate
        flaw = f"seems to go on after {seconds:.1f} s. For the rest, convert it to WAV with ffmpeg."
        return Extent(extent.length, extent.flaws or (flaw,))

    @property
    def length(self) -> int:
        """Exactly as many samples as `read` will give."""
        return self._extent.length

    @property
    def start(self) -> Fraction | None:
        """The time code of the first sample, in seconds since midnight."""
        if self._extent.start is not None:
            return self._extent.start
        with self._plain_errors():
            reference = read_time_reference(self._path)
        return None if reference is None else Fraction(reference, self.rate)

    def read(self, count: int) -> Audio:
        """Fewer than `count` samples only at the end."""
        count = min(count, self.length - self._position)
        if self._blocks is None:
            self._blocks = self._decoder.blocks()
            self._portions = Portions(self._blocks, self.channels)
            self._tell()
        with self._plain_errors():
            block = self._portions.take(count)
        if block.shape[1] < count:
            raise FlowbssError(f"{self.name} changed while it was being read.")
        self._position += count
        return block

    def _tell(self) -> None:
        if self.choice:
            warn(f"{self.name} is read from the first of its {self.choice}.")
        for flaw in self._extent.flaws:
            warn(f"{self.name} {flaw}")
        for note in self._extent.notes:
            inform(f"{self.name} {note}")

    def close(self) -> None:
        if self._blocks:
            self._blocks.close()
