"""A complex angular central Gaussian mixture with a class for noise, whose priors tie the bins together.

With priors that are zero outside each talker's turns, this is guided source separation
(Boeddeker et al., 2018).
"""

import numpy as np
from scipy.ndimage import uniform_filter

from flowbss.arrays import Array
from flowbss.enhancement.noise import NoiseWhitened
from flowbss.kernels import guided_masks
from flowbss.kernels.lanes import LANES
from flowbss.numerics.matrices import identity
from flowbss.separation.masks.spatial_covariances import normalised

LEAST_PRIOR = 0.01


class GuidedMixture:
    """The last class is the noise, whose covariance is fixed.

    In each round, a point's prior is the mean posterior of so many `frames` and `bins` around it, where None
    is all bins. The bins of one of the kernels' blocks share a prior.
    """

    def __init__(self, white: NoiseWhitened, covariances: Array, priors: Array, noise: float = 1) -> None:
        """It starts from these talkers' covariances and (talker, frame) priors. A prior of 0 stays 0.

        `noise` is a factor on the prior of the noise.
        """
        self._white, self._covariances = white, normalised(covariances)
        self._shares = np.vstack([priors, np.ones(white.frames)]).astype(np.float32)[None]
        self._allowed = np.sign(self._shares[0])
        self._allowed[-1] = noise

    def classify(self, frames: int = 1, bins: int | None = None) -> None:
        """An E step alone."""
        self._round(frames, bins, masks=0, refitted=0)

    def refit(self, frames: int = 1, bins: int | None = None) -> None:
        """An E step and an M step."""
        self._covariances = normalised(self._round(frames, bins, 0, len(self._covariances))[1])

    def masks(self, frames: int = 1, bins: int | None = None) -> Array:
        """An E step that gives the talkers' posteriors: (talker, frame, bin)."""
        return self._round(frames, bins, len(self._covariances), refitted=0)[0]

    def _round(self, frames: int, bins: int | None, masks: int, refitted: int) -> tuple[Array, Array]:
        white = self._white
        if bins is None:
            priors = self._shares.mean(axis=0, keepdims=True)
        else:
            priors = uniform_filter(self._shares, (2 * int(bins / LANES / 2) + 1, 1, frames))
        self._shares = np.empty((white.blocks, *self._allowed.shape), np.float32)
        np.multiply(priors + LEAST_PRIOR, self._allowed, out=self._shares)
        classes = np.concatenate([self._covariances, identity(white.size, white.bins)[None] / white.size])
        results = np.zeros((masks, white.frames, white.bins), np.float32), np.empty_like(classes[:refitted])
        white.each_block(guided_masks.em_round, classes, self._shares, *results)
        return results
