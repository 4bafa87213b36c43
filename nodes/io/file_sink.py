from pathlib import Path
from typing import Any

from flowbss.arrays import Audio
from flowbss.engine.faults import ParameterError
from flowbss.engine.formats import SampleFormat
from flowbss.engine.parameters import parameter
from flowbss.io.destinations import FILE_FORMATS, Destination, obstacle, require_finite

from ..base.writer import Output, Writer


class FileSink(Writer):
    """Write all the channels to one file or a pipe, or hand the samples back to Python.

    The file's extension gives its format: .wav, .flac or .ogg. It takes its name only once the whole run has
    succeeded, and replaces only a file that flowbss wrote.
    """

    inputs = {"INPUT": SampleFormat}

    OUTPUT: Output | None = parameter(
        None, "A file. `-` is raw PCM on standard output, and null a (channel, sample) array."
    )

    def negotiate(self, given: SampleFormat) -> None:
        self._given = given
        self.aim(given.channels, 1)

    def files(self, path: Path) -> Destination:
        given = self._given
        kind = next((each for each in FILE_FORMATS if path.suffix.lower() == f".{each}"), None)
        if kind is None:
            raise ParameterError("OUTPUT", f"is {path}, but should be a file ending in .wav, .flac or .ogg")
        if problem := obstacle(kind, given.rate, given.channels):
            raise ParameterError("OUTPUT", f"cannot be {path}: {problem}. Write a .wav file")
        return self.audio_files(self.new_files([path]), given.rate, given.channels, kind)

    def process(self, audio: Audio) -> None:
        require_finite(audio)
        self._destination.write(audio[None] if self.files_written else audio[:, None])

    def finish(self) -> Any:
        return self._destination.finish(range(1 if self.files_written else self._given.channels))
