import math
import warnings
from collections.abc import Callable

import numpy as np

from flowbss.arrays import Array, Audio
from flowbss.engine.faults import ParameterError
from flowbss.engine.formats import Format, SpectrumFormat
from flowbss.engine.node import Node
from flowbss.errors import InputError
from flowbss.screening.channel_survey import ChannelSurvey
from flowbss.screening.diagnosis import FEWEST_SAMPLES, require_channels, require_distinct, require_length
from flowbss.separation.windows import Windows

from .memory import require_room

FEWEST_ITEMS = 4


class Windowed(Node):
    """The base of nodes that work on seconds of signal at a time. Call `plan` in `negotiate`."""

    def plan(self, given: Format, parameter: str, history: float = 0, copies: int = 1) -> None:
        """`parameter` holds the window in seconds. Each is solved with `history` windows of the past.

        A method that works on several arrays as large as its window counts them as `copies`.
        """
        self._given, self._seconds = given, getattr(self, parameter)
        self._size = given.items(self._seconds)
        self._history = round(history * self._size)
        if self._size < FEWEST_ITEMS:
            raise ParameterError(parameter, f"holds {self._size} frames, too few to learn from")
        size = 8 * copies * (self._size + self._history) * math.prod(given.shape)
        require_room(size, given, "Shorten it", parameter)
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
        self._needed, self._mixture = channels, given

    def open(self) -> None:
        super().open()
        self._survey = ChannelSurvey(self._mixture.channels, self._mixture.rate)
        self._surveyed, self._settled = 0, False
        # A constant channel is plain to see only in samples. One packet settles a sound recording.
        self._synthesiser = None
        if isinstance(self._mixture, SpectrumFormat):
            self._synthesiser = self._mixture.transform.synthesiser(self._mixture.channels)

    def process(self, *blocks: Array) -> Array | None:
        if not self._settled:
            audio = self._synthesiser.push(blocks[0]) if self._synthesiser else blocks[0]
            if audio is not None:
                self._look_at(audio)
        return super().process(*blocks)

    def _look_at(self, audio: Audio) -> None:
        if self.duration is not None:
            audio = audio[:, : round(self.duration * self._given.rate) - self._surveyed]
        counted = self._survey.samples
        self._survey.add(audio)
        self._surveyed += audio.shape[1]
        if self._survey.samples > counted:
            flaws = self._survey.flaws()
            self._settled = 0 not in flaws and len(audio) - len(flaws) >= self._needed

    def flush(self) -> Array | None:
        fewest = max(FEWEST_SAMPLES, 2 * self._given.length, 2 * self._needed * self._given.hop)
        require_length((self.duration or 0) * self._given.rate, fewest, self._given.rate, self._given.origin)
        if not self._settled:
            require_distinct(self._survey, self._needed, self._given.origin)
            if first := self._survey.flaws().get(0):
                raise InputError(
                    f"{self._given.origin}: {first.words}, and the sources are given as that channel heard "
                    "them.\nLeave it out with --channels, or put a ChannelCheck after the graph's source."
                )
        return super().flush()
