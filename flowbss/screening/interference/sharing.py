"""Giving back to the sources what was kept out of their separation."""

import numpy as np

from flowbss.arrays import Array, Audio, in_blocks

BLOCK = 0.064  # seconds
FEWEST_BLOCKS = 16
STEADY = 0.3  # a source's quietest tenth, against its mean power; talk is far below this


class Sharer:
    """Shares it equally, unless a source is silent or a steady noise: that one takes it all."""

    def __init__(self, sources: int, rate: int) -> None:
        self._shares, self._block = np.full(sources, 1 / sources, np.float32), round(BLOCK * rate)

    def with_rest(self, mixture: Audio, kept: Audio, sources: Audio) -> Audio:
        """The rest is what `kept` lacks of the mixture's first channel."""
        if not (rest := mixture[0] - kept[0]).any():
            return sources.copy()
        powers = _powers(sources, self._block)[:, _powers(kept[:1], self._block)[0] > 0]
        if powers.shape[1] >= FEWEST_BLOCKS:
            no_talker = np.quantile(powers, 0.1, axis=1) >= STEADY * powers.mean(axis=1)
            takers = no_talker if no_talker.any() else np.ones(len(sources))
            self._shares = (takers / takers.sum()).astype(np.float32)
        return sources + self._shares[:, None] * rest


def _powers(audio: Audio, block: int) -> Array:
    return np.square(in_blocks(audio, block), dtype=np.float64).sum(axis=2)
