from collections import deque

import numpy as np

from flowbss.arrays import Array, Audio
from flowbss.engine.formats import FilterFormat, SampleFormat
from flowbss.engine.length import Seconds
from flowbss.engine.node import Node
from flowbss.engine.parameters import parameter
from flowbss.errors import InputError
from flowbss.screening.offsets import OffsetFollower
from flowbss.separation.live.convolution import Convolver, pass_through


class ApplyFilters(Node):
    """Apply the newest demixing filters, fading from each set to the next.

    Until the first arrive, every output is the first microphone. A DC offset is taken out beforehand.
    """

    inputs = {"INPUT": SampleFormat, "FILTERS": FilterFormat}
    outputs = {"OUTPUT": SampleFormat}
    unaligned = frozenset({"FILTERS"})

    FADE: Seconds = parameter("100ms", "From one set of filters to the next; a period at most.")

    def negotiate(self, given: SampleFormat, filters: FilterFormat) -> SampleFormat:
        if (given.rate, given.channels) != (filters.rate, filters.microphones):
            raise InputError(
                f"The filters are for {filters.microphones} channels at {filters.rate} Hz, "
                f"but the input has {given.channels} at {given.rate} Hz."
            )
        self._format = filters
        return given.with_channels(filters.channels)

    def latency(self) -> float:
        """The filters' look-ahead."""
        return self._format.ahead / self._format.rate

    def open(self) -> None:
        format = self._format
        fade = min(max(1, round(self.FADE * format.rate)), format.period)
        self._convolver = Convolver(pass_through(*format.shape, format.ahead), format.ahead, fade)
        self._follower = OffsetFollower(format.microphones, format.rate)
        self._waiting: deque[Array] = deque()
        self._position, self._due = 0, format.period

    def process(self, audio: Audio, filters: Array) -> Audio:
        self._waiting.extend(np.moveaxis(filters, -1, 0))
        audio, found = self._follower.push(audio), []
        while self._waiting and self._due < self._position + audio.shape[1]:
            before, audio = np.split(audio, [max(0, self._due - self._position)], axis=1)
            found.append(self._convolver.push(before))
            self._convolver.change(self._waiting.popleft())
            self._position += before.shape[1]
            self._due += self._format.period
        self._position += audio.shape[1]
        return np.concatenate([*found, self._convolver.push(audio)], axis=1)

    def flush(self) -> Audio:
        return self._convolver.flush()
