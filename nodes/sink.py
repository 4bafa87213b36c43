import warnings
from pathlib import Path

import numpy as np

from flowbss.arrays import Audio
from flowbss.engine.faults import ParameterError
from flowbss.engine.formats import SampleFormat
from flowbss.engine.node import Node
from flowbss.engine.parameters import parameter
from flowbss.errors import FlowbssError, FlowbssWarning
from flowbss.io.results import Drafts, writing
from flowbss.io.wav import Encoding, WavWriter


class Sink(Node):
    """Write each source to a WAV file, or hand the samples back to Python.

    A source is one channel, unless a node upstream gives it several, as SoftMask does for stereo; the array
    is then (source, channel, sample). The files take their names only once the whole run has succeeded.
    """

    inputs = {"INPUT": SampleFormat}

    OUTPUT: Path | None = parameter(None, "The folder for the files; null for a (source, sample) array.")
    NAME: str = parameter("source", "The files are NAME_1.wav, NAME_2.wav and so on.")
    LOUDEST_FIRST: bool = parameter(False, "Number the sources by their energy over the whole recording.")
    ENCODING: Encoding = parameter("float32", "How samples are stored; integers clip at ±1, with a warning.")

    def negotiate(self, given: SampleFormat) -> None:
        if not self.NAME or Path(self.NAME).name != self.NAME:
            raise ParameterError("NAME", "should be the start of a file name, with no folder")
        self._given, self._sources = given, given.channels // given.width
        self._energies = np.zeros(self._sources)
        self._blocks: list[Audio] = []
        self._drafts: Drafts | None = None
        if self.OUTPUT:
            self.files_written = [self.OUTPUT / f"{self.NAME}_{k + 1}.wav" for k in range(self._sources)]
            self._drafts = Drafts(self.files_written)

    def open(self) -> None:
        if self._drafts:
            self._drafts.open()
            self._writers = [
                WavWriter(file, self._given.rate, self._given.width, self.ENCODING)
                for file in self._drafts.files
            ]

    def process(self, audio: Audio) -> None:
        if not np.isfinite(audio).all():
            raise FlowbssError("The graph's result holds NaN or infinity. Check its gains.")
        if self.LOUDEST_FIRST:
            self._energies += np.square(audio, dtype=np.float64).reshape(self._sources, -1).sum(axis=1)
        if not self._drafts:
            self._blocks.append(audio)
            return
        with writing(self._drafts.folder):
            for writer, source in zip(self._writers, np.split(audio, self._sources), strict=True):
                writer.write(source)

    def flush(self) -> None:
        if self._drafts:
            with writing(self._drafts.folder):
                for writer in self._writers:
                    writer.finish()

    def finish(self) -> Audio | list[Path]:
        order = np.argsort(-self._energies, kind="stable")
        if not self._drafts:
            audio = np.concatenate([np.empty((self._given.channels, 0), np.float32), *self._blocks], axis=1)
            sources = audio.reshape(self._sources, self._given.width, -1)[order]
            return sources[:, 0] if self._given.width == 1 else sources
        for path, writer in zip(self.files_written, [self._writers[k] for k in order], strict=True):
            if writer.clipped:
                message = f"{path}: {writer.clipped} samples were clipped. ENCODING float32 keeps them."
                warnings.warn(message, FlowbssWarning, stacklevel=2)
        self._drafts.publish(order.tolist())
        return list(self.files_written)

    def close(self) -> None:
        if self._drafts:
            self._drafts.discard()
