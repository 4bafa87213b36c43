"""Centred and whitened samples, and the means over them that ICA's updates are made of."""

import numpy as np

from flowbss.arrays import Array, Audio
from flowbss.kernels import ica_moments
from flowbss.kernels.lanes import LANES
from flowbss.kernels.scratch import aligned
from flowbss.separation.ica.variants import Nonlinearity

BLOCK = 8192  # samples at a time, so that what is made of them stays in the cache
WEAKEST_DIRECTION = 1e-11  # of the strongest one's power; below it lies float32's rounding
# The kernel's number for each g, and g′(0).
_KINDS = {"Tanh": (ica_moments.TANH, 1), "Gauss": (ica_moments.GAUSS, 1), "Cube": (ica_moments.CUBE, 0)}


class Whitened:
    """PCA whitening of (channel, sample) audio to at most `most` components of unit power.

    There are fewer components while a source is silent, and none in complete silence.
    """

    def __init__(self, mixture: Audio, most: int) -> None:
        samples = mixture.shape[1]
        spans = [slice(start, start + BLOCK) for start in range(0, samples, BLOCK)]
        # In float64, since a covariance squares the condition number.
        mean = mixture.mean(axis=1, keepdims=True, dtype=np.float64)
        centred = (mixture[:, span] - mean for span in spans)
        covariance = np.sum([np.vecdot(block[:, None], block) for block in centred], axis=0) / samples
        powers, vectors = np.linalg.eigh(covariance)
        level = max(powers[-1], 1e-3 * (mean**2).sum())  # an offset coarsens the rounding
        kept = np.flatnonzero(powers > WEAKEST_DIRECTION * level)[::-1][:most]
        self.size = len(kept)
        self.whitening: Array = (vectors[:, kept] / np.sqrt(powers[kept])).T  # (component, channel)
        self.colouring: Array = vectors[:, kept] * np.sqrt(powers[kept])  # (channel, component)
        runs = -(-samples // LANES)
        self._runs = aligned((self.size, runs, LANES))
        self._runs[:, -1] = 0  # the lanes past the last sample
        self.components: Audio = self._runs.reshape(self.size, runs * LANES)[:, :samples]
        for span in spans:
            self.components[:, span] = self.whitening @ (mixture[:, span] - mean)

    def moments(self, filters: Array, nonlinearity: Nonlinearity) -> tuple[Array, Array]:
        """E[g(y) zᵀ] as (source, component) and E[g′(y)] as (source,), for y = filters @ z."""
        kind, slope_at_zero = _KINDS[nonlinearity]
        sums = np.zeros((len(filters), self.size + 1, LANES))
        ica_moments.accumulate(self._runs, np.ascontiguousarray(filters, np.float32), kind, sums)
        means = sums.sum(axis=2) / self.components.shape[1]
        return means[:, :-1], means[:, -1] + slope_at_zero
