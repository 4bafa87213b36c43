"""A cACGMM with a class for noise, whose spatial covariances change over time, for talkers who move."""

from itertools import pairwise

import numpy as np
from scipy.ndimage import gaussian_filter1d, uniform_filter

from flowbss.arrays import Array
from flowbss.enhancement.noise import NoiseWhitened
from flowbss.kernels import full_rank
from flowbss.numerics.grid import Grid
from flowbss.numerics.matrices import identity
from flowbss.separation.masks.guided_cacgmm import LEAST_PRIOR
from flowbss.separation.masks.spatial_covariances import normalised

STEP, REACH = 1.0, 1.5  # seconds: between covariances, and the deviation of the Gaussian that weights them
WHOLE_SHARE = 0.15  # the weight of the whole window's covariance, which carries a talker through a pause


class SlidingMixture:
    """`posteriors` are (class, frame, bin). The last class is the noise, whose covariance is fixed."""

    def __init__(self, white: NoiseWhitened, masks: Array, grid: Grid) -> None:
        """It starts from (talker, frame, bin) masks that sum to one."""
        steps, presence = max(1, round(white.frames / grid.frames(STEP))), white.presence()
        self._spans = [slice(*ends) for ends in pairwise(np.arange(steps + 1) * white.frames // steps)]
        self._white, self._parts = white, [white.part(span) for span in self._spans]
        self.posteriors = np.concatenate([masks * presence, 1 - presence[None]], dtype=np.float32)
        self._weights = [(np.square(masks[:, at]) * (presence / white.power)[at]) for at in self._spans]

    def iterate(self, frames: int, bins: int) -> None:
        """One round of EM. A point's prior is the mean posterior of so many frames and bins."""
        white = self._white
        priors = uniform_filter(self.posteriors, (1, frames, bins)) + LEAST_PRIOR
        priors[-1] *= white.steadiness
        noise = identity(white.size, white.bins)[None] / white.size
        for step, talkers in enumerate(self._covariances()):
            own = np.ascontiguousarray(priors[:, self._spans[step]])
            posteriors, weights = np.empty_like(own), np.empty_like(own)
            classes = np.concatenate([normalised(talkers), noise])
            self._parts[step].each_block(full_rank.cacgmm_e_step, classes, own, posteriors, weights)
            self.posteriors[:, self._spans[step]], self._weights[step] = posteriors, weights[:-1]

    def _covariances(self) -> Array:
        """(step, talker, row, column, bin)."""
        steps = np.array(
            [part.covariances(own) for part, own in zip(self._parts, self._weights, strict=True)]
        )
        near = gaussian_filter1d(steps.view(np.float32), REACH / STEP, axis=0, mode="constant", truncate=3)
        return near.view(np.complex64) + WHOLE_SHARE * steps.mean(axis=0)
