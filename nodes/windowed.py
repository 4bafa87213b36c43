import math
import warnings
from collections.abc import Callable

import numpy as np

from flowbss.arrays import Array
from flowbss.engine.faults import ParameterError
from flowbss.engine.formats import Format, SpectrumFormat
from flowbss.engine.node import Node
from flowbss.errors import InputError
from flowbss.limits import MOST_WINDOW_BYTES
from flowbss.separation.diagnosis import FEWEST_SAMPLES, ChannelSurvey, require_channels
from flowbss.separation.windows import Windows

FEWEST_ITEMS = 4


class Windowed(Node):
    """The base of nodes that work on seconds of signal at a time. Call `plan` in `negotiate`."""

    def plan(self, given: Format, parameter: str, history: float = 0) -> None:
        """`parameter` holds the window in seconds. Each is solved with `history` windows of the past."""
        self._given, self._seconds = given, getattr(self, parameter)
        self._size = given.items(self._seconds)
        self._history = round(history * self._size)
        if self._size < FEWEST_ITEMS:
            raise ParameterError(parameter, f"holds {self._size} frames, too few to learn from")
        if 8 * (self._size + self._history) * math.prod(given.shape) > MOST_WINDOW_BYTES:
            raise ParameterError(parameter, f"would hold more than {MOST_WINDOW_BYTES >> 20} MB; shorten it")
        self._overlap = min(self._size, max(self._size // 10, math.ceil(given.length / given.hop)))

    def solver(self) -> Callable[..., Array]:
        """A function from one window of each input to as many items of output. Heavy imports belong here."""
        raise NotImplementedError

    def latency(self) -> float:
        """One window, and a tenth more for the fade into the next."""
        return self._given.seconds(self._size + self._overlap)

    def rehearse(self) -> None:
        """Solve some noise, so that the kernels are compiled before a device opens."""
        rng, items = np.random.default_rng(0), min(self._size, self._given.items(2))
        shapes = [((*each.shape, items), each.dtype) for each in self.input_formats]
        with warnings.catch_warnings(action="ignore"):
            self.solver()(*(rng.normal(size=shape).astype(dtype) for shape, dtype in shapes))

    def open(self) -> None:
        if self.pace == "device":
            self.rehearse()
        size, expected = (
            self._seconds / self._given.seconds(1),
            self._given.items(self.expected_duration or 0),
        )
        self._windows = Windows(self.solver(), size, self._overlap, self._history, expected)

    def process(self, *blocks: Array) -> Array | None:
        return self._windows.push(*blocks)

    def flush(self) -> Array | None:
        return self._windows.flush()


class Separator(Windowed):
    """A windowed node that needs channels that differ. A recording without them is refused at its end."""

    def require(self, given: Format, channels: int) -> None:
        """Call this in `negotiate`, with the number of distinct channels that the method needs."""
        require_channels(given.channels, channels, given.origin)
        self._needed, self._survey, self._surveyed = channels, ChannelSurvey(given.channels), 0
        self._mixture = given

    def open(self) -> None:
        super().open()
        # A constant channel is plain to see only in samples. One packet settles a sound recording.
        self._synthesiser = None
        if isinstance(self._mixture, SpectrumFormat):
            self._synthesiser = self._mixture.transform.synthesiser(self._mixture.channels)

    def process(self, *blocks: Array) -> Array | None:
        if not self._survey.settled:
            audio = self._synthesiser.push(blocks[0]) if self._synthesiser else blocks[0]
            if audio is not None:
                end = (
                    None
                    if self.duration is None
                    else round(self.duration * self._given.rate) - self._surveyed
                )
                self._survey.add(audio[:, :end])
                self._surveyed += audio[:, :end].shape[1]
        return super().process(*blocks)

    def flush(self) -> Array | None:
        samples = (self.duration or 0) * self._given.rate
        if 0 < samples < max(FEWEST_SAMPLES, 2 * self._given.length, 2 * self._needed * self._given.hop):
            raise InputError(
                f"{self._given.origin} lasts {self.duration:.3g} s, which is too short to learn from.\n"
                "Use a longer recording, or a graph with shorter frames."
            )
        self._survey.require(self._needed, self._given.origin)
        return super().flush()
