from dataclasses import replace

import numpy as np

from flowbss.arrays import Audio
from flowbss.engine.formats import SampleFormat
from flowbss.engine.node import Node
from flowbss.engine.parameters import parameter
from flowbss.engine.stage import LONGEST_PACKET
from flowbss.limits import HIGHEST_RATE, LOWEST_RATE

from ..base.memory import require_room


class Resample(Node):
    """Change the sample rate with soxr, keeping the duration and the alignment."""

    inputs = {"INPUT": SampleFormat}
    outputs = {"OUTPUT": SampleFormat}

    SAMPLING_RATE: int = parameter(16000, "The new rate.", unit="Hz", least=LOWEST_RATE, most=HIGHEST_RATE)

    def negotiate(self, given: SampleFormat) -> SampleFormat:
        self._given = given
        size = 8 * given.channels * LONGEST_PACKET * self.SAMPLING_RATE / given.rate
        require_room(size, given, "Lower it", "SAMPLING_RATE")
        return replace(given, rate=self.SAMPLING_RATE)

    def latency(self) -> float:
        """Up to 2,048 samples at the lower of the two rates; none if they are equal."""
        return 2048 / min(self._given.rate, self.SAMPLING_RATE) * (self._given.rate != self.SAMPLING_RATE)

    def open(self) -> None:
        import soxr

        self._stream = soxr.ResampleStream(self._given.rate, self.SAMPLING_RATE, self._given.channels)

    def process(self, audio: Audio) -> Audio:
        if self._given.rate == self.SAMPLING_RATE:
            return audio
        return self._stream.resample_chunk(np.ascontiguousarray(audio.T)).T

    def flush(self) -> Audio:
        return self._stream.resample_chunk(np.empty((0, self._given.channels), np.float32), last=True).T
