"""How far each channel's level swings. Speech and music swing widely, and a recorder's own noise hardly."""

import numpy as np

from flowbss.arrays import Array, in_blocks

DEEPEST = 900  # dB either side of full scale, which is all that float32 holds
QUIET, LOUD = 0.1, 0.98  # quantiles, so that a click or a fade changes nothing
FEWEST_BLOCKS = 16


class LevelSpread:
    """A histogram of the levels of short blocks. Digital silence is not counted."""

    def __init__(self, channels: int, block: int) -> None:
        self._counts, self._block = np.zeros((channels, 2 * DEEPEST), np.int64), block

    def add(self, audio: Array) -> None:
        powers = in_blocks(audio, self._block).var(axis=2)
        channels, blocks = np.nonzero(powers)
        levels = (10 * np.log10(powers[channels, blocks]) + DEEPEST).clip(0, 2 * DEEPEST - 1)
        np.add.at(self._counts, (channels, levels.astype(int)), 1)

    def decibels(self) -> Array:
        """From each channel's quiet moments to its loud ones. NaN where there are too few to tell."""
        below = self._counts.cumsum(axis=1)
        quiet, loud = ((below < share * below[:, -1:]).sum(axis=1) for share in (QUIET, LOUD))
        return np.where(below[:, -1] < FEWEST_BLOCKS, np.nan, loud - quiet)
