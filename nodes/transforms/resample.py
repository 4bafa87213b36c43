from dataclasses import replace

import numpy as np

from flowbss.arrays import Audio
from flowbss.engine.formats import SampleFormat
from flowbss.engine.node import Node
from flowbss.engine.parameters import parameter
from flowbss.engine.stage import LONGEST_PACKET
from flowbss.limits import HIGHEST_RATE, LOWEST_RATE

from ..base.memory import require_room


class Resampler(Node):
    """The base of nodes that change the sample rate. Call `convert` in `negotiate`."""

    outputs = {"OUTPUT": SampleFormat}

    def convert(self, given: SampleFormat, rate: int) -> SampleFormat:
        self._given, self._rate = given, rate
        return replace(given, rate=rate)

    def latency(self) -> float:
        """Up to 2,048 samples at the lower of the two rates; none if they are equal."""
        return 2048 / min(self._given.rate, self._rate) * (self._given.rate != self._rate)

    def open(self) -> None:
        import soxr

        self._stream = soxr.ResampleStream(self._given.rate, self._rate, self._given.channels)

    def process(self, audio: Audio, *_: Audio) -> Audio:
        if self._given.rate == self._rate:
            return audio
        return self._stream.resample_chunk(np.ascontiguousarray(audio.T)).T

    def flush(self) -> Audio:
        return self._stream.resample_chunk(np.empty((0, self._given.channels), np.float32), last=True).T

    def close(self) -> None:
        """soxr complains on stderr of any stream that is still there when Python exits."""
        vars(self).pop("_stream", None)


class Resample(Resampler):
    """Change the sample rate with soxr, keeping the duration and the alignment."""

    inputs = {"INPUT": SampleFormat}

    SAMPLING_RATE: int = parameter(16000, "The new rate.", unit="Hz", least=LOWEST_RATE, most=HIGHEST_RATE)
    ONLY_DOWN: bool = parameter(False, "Leave a lower rate as it is.")

    def negotiate(self, given: SampleFormat) -> SampleFormat:
        rate = min(given.rate, self.SAMPLING_RATE) if self.ONLY_DOWN else self.SAMPLING_RATE
        require_room(
            8 * given.channels * LONGEST_PACKET * rate / given.rate, given, "Lower it", "SAMPLING_RATE"
        )
        return self.convert(given, rate)


class MatchRate(Resampler):
    """Resample INPUT to the rate of LIKE, whose samples are not used."""

    inputs = {"INPUT": SampleFormat, "LIKE": SampleFormat}
    unaligned = frozenset({"LIKE"})

    def negotiate(self, given: SampleFormat, like: SampleFormat) -> SampleFormat:
        require_room(
            8 * given.channels * LONGEST_PACKET * like.rate / given.rate, given, "Raise the rate of INPUT"
        )
        return self.convert(given, like.rate)
