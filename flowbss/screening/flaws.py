"""Finding the channels of a recording that add nothing: the dead ones, and copies of others."""

from collections import defaultdict
from collections.abc import Sequence
from typing import Literal, NamedTuple

import numpy as np

from flowbss.arrays import Array
from flowbss.screening.incoherence import PATCHES
from flowbss.screening.level_spread import LevelSpread

STEADY, FLUCTUATING = 6, 12  # dB by which a level swings
ROUNDING = 1e-11  # float32's rounding noise on a constant, relative to its power
# A channel's power against the loudest one's. It is dead below the first, below the second if it is
# steady, and below the third if the loudest channel's level also fluctuates.
DEAD, DITHER, HISS = 1e-8, 1e-6, 1e-2
# The residual share of a channel's power after regression on another. It is a copy below the first, below
# the second if the residual is incoherent, and below the third if the level also fluctuates. Steady sources
# overlap everywhere, so their residual would be mistaken for noise.
COPY, ROUNDED, CODED = 1e-7, 3e-5, 1e-2
INCOHERENT = 0.65  # of the residual


class Flaw(NamedTuple):
    kind: Literal["dead", "copy", "mix", "foreign"]
    words: str
    number: int
    """The channel's, as the user counts."""
    original: int | None = None
    """The row that it is a copy of."""


class Survey:
    """Statistics of some channels, and the flaws that they show. Levels are measured over `block` values."""

    def __init__(self, channels: int, block: int, numbers: Sequence[int] = ()) -> None:
        self.channels, self.samples, self._numbers = channels, 0, numbers or range(1, channels + 1)
        self._products = np.zeros((channels, channels))
        self._offsets: Array = np.zeros((channels, 1))
        self._spread = LevelSpread(channels, block)
        self._incoherent: dict[tuple[int, int], Array] = defaultdict(lambda: np.zeros(len(PATCHES)))

    def _residuals(self) -> Array:
        """For each pair, the share of one channel's power that the other does not explain."""
        sizes = np.sqrt(np.diag(self._products)) + 1e-150
        return 1 - (self._products / sizes / sizes[:, None]) ** 2

    @property
    def silent(self) -> bool:
        return not self._products.any() and not self._offsets.any()

    @property
    def fluctuating(self) -> bool:
        """Whether the loudest channel rises and falls, as it does while anybody speaks."""
        return bool(self._spread.decibels()[np.diag(self._products).argmax()] > FLUCTUATING)

    def flaws(self) -> dict[int, Flaw]:
        """By channel, counted from 0. Of two copies, the later one has the flaw."""
        fluctuating, residual = self.fluctuating, self._residuals()
        flaws: dict[int, Flaw] = {}
        kept: list[int] = []
        for channel, spread in enumerate(self._spread.decibels()):
            flaw = (
                self._dead(channel, (HISS if fluctuating else DITHER) if spread < STEADY else 0)
                or self._copy(channel, residual[channel], CODED if fluctuating else ROUNDED, flaws)
                or self._mix(channel, kept)
            )
            if flaw:
                flaws[channel] = flaw
            else:
                kept.append(channel)
        return flaws

    def _dead(self, channel: int, faint: float) -> Flaw | None:
        power, loudest, number = (
            self._products[channel, channel],
            self._products.max(),
            self._numbers[channel],
        )
        offset = self.samples * self._offsets[channel, 0] ** 2
        if power <= DEAD * loudest + ROUNDING * offset:
            return Flaw("dead", f"channel {number} is {'constant' if offset > power else 'silent'}", number)
        if power < faint * loudest:
            return Flaw("dead", f"channel {number} holds only faint noise", number)
        return None

    def _copy(self, channel: int, residual: Array, near: float, flaws: dict[int, Flaw]) -> Flaw | None:
        power, number = self._products[channel, channel], self._numbers[channel]
        for original in np.flatnonzero(residual[:channel] < near).tolist():
            exact, noise = residual[original] < COPY, np.min(self._incoherent.get((original, channel), 0))
            alive = original not in flaws or flaws[original].kind != "dead"
            if alive and (exact or noise > INCOHERENT * residual[original] * power):
                same = abs(self._products[original, channel] / power - 1) < 1e-6 + 2 * residual[original]
                relation = "identical" if same else "scaled copies of each other"
                remark = "" if exact else " but for noise"
                return Flaw(
                    "copy",
                    f"channels {self._numbers[original]} and {number} are {relation}{remark}",
                    number,
                    original,
                )
        return None

    def _mix(self, channel: int, kept: list[int]) -> Flaw | None:
        shared, number = self._products[kept, channel], self._numbers[channel]
        explained = shared @ np.linalg.solve(self._products[np.ix_(kept, kept)], shared)
        if explained > (1 - COPY) * self._products[channel, channel]:
            return Flaw("mix", f"channel {number} is a mix of the channels before it", number)
        return None
