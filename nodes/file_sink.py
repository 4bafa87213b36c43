from pathlib import Path
from typing import Any

from flowbss.arrays import Audio
from flowbss.engine.faults import ParameterError
from flowbss.engine.formats import SampleFormat
from flowbss.engine.node import Node
from flowbss.engine.parameters import parameter
from flowbss.io.destinations import (
    FILE_FORMATS,
    Destination,
    ToArray,
    ToFiles,
    ToFunction,
    ToPipe,
    obstacle,
    require_finite,
)
from flowbss.io.results import Drafts, Take
from flowbss.io.wav import Encoding

from .place import Place


class FileSink(Node):
    """Write all the channels to one file or a pipe, or hand the samples back to Python.

    The file's extension gives its format: .wav, .flac or .ogg. It takes its name only once the whole run has
    succeeded, and replaces only a file that flowbss wrote.
    """

    inputs = {"INPUT": SampleFormat}

    OUTPUT: Place | None = parameter(
        None, "A file. `-` is raw PCM on standard output, and null a (channel, sample) array."
    )
    ENCODING: Encoding = parameter(
        "float32", "How samples are stored; integers clip at ±1, with a warning. FLAC has pcm24 for float32."
    )

    def negotiate(self, given: SampleFormat) -> None:
        self._destination = self._choose(given)

    def _choose(self, given: SampleFormat) -> Destination:
        if self.OUTPUT is None:
            return ToArray(given.channels, 1)
        if not isinstance(path := self.OUTPUT.target, Path):
            return ToFunction(path)
        if path == Path("-"):
            return ToPipe(self.ENCODING)
        kind = next((each for each in FILE_FORMATS if path.suffix.lower() == f".{each}"), None)
        if kind is None:
            raise ParameterError("OUTPUT", f"is {path}, but should be a file ending in .wav, .flac or .ogg")
        if problem := obstacle(kind, given.rate, given.channels):
            raise ParameterError("OUTPUT", f"cannot be {path}: {problem}. Write a .wav file")
        files = Drafts([path]) if self.pace == "file" else Take([path])
        self.files_written = files.touched()
        return ToFiles(files, given.rate, given.channels, self.ENCODING, kind)

    def open(self) -> None:
        self._destination.open()

    def process(self, audio: Audio) -> None:
        require_finite(audio)
        self._destination.write(audio[None] if self.files_written else audio[:, None])

    def flush(self) -> None:
        self._destination.flush()

    def finish(self) -> Any:
        return self._destination.finish(range(1 if self.files_written else self.input_formats[0].channels))

    def close(self) -> None:
        self._destination.close()
