"""A complex angular central Gaussian mixture with a class for noise, whose priors tie the bins together.

With priors that are zero outside each talker's turns, this is guided source separation
(Boeddeker et al., 2018).
"""

import numpy as np
from scipy.ndimage import uniform_filter

from flowbss.arrays import Array
from flowbss.enhancement.noise import NoiseWhitened
from flowbss.kernels import full_rank
from flowbss.numerics.matrices import identity
from flowbss.separation.masks.spatial_covariances import normalised

LEAST_PRIOR = 0.01


class GuidedMixture:
    """`posteriors` are (class, frame, bin). The last class is the noise, whose covariance is fixed."""

    def __init__(self, white: NoiseWhitened, covariances: Array, priors: Array, noise: float = 1) -> None:
        """It starts from these talkers' covariances and (talker, frame) priors. A prior of 0 stays 0.

        `noise` is a factor on the prior of the noise.
        """
        self._white, self.covariances = white, normalised(covariances)
        start = np.vstack([priors, np.ones(white.frames)]).astype(np.float32)[:, :, None]
        self._allowed, self.posteriors = np.sign(start), np.repeat(start, white.bins, axis=2)
        self._allowed[-1] = noise
        self._weights = np.empty_like(self.posteriors)

    def classify(self, frames: int = 1, bins: int | None = None) -> None:
        """The E step. A point's prior is the mean posterior of so many frames and bins; None is all bins."""
        if bins is None:
            priors = np.repeat(self.posteriors.mean(axis=2, keepdims=True), self._white.bins, axis=2)
        else:
            priors = uniform_filter(self.posteriors, (1, frames, bins))
        priors += LEAST_PRIOR
        priors *= self._allowed
        noise = identity(self._white.size, self._white.bins)[None] / self._white.size
        covariances = np.concatenate([self.covariances, noise])
        self._white.each_block(full_rank.cacgmm_e_step, covariances, priors, self.posteriors, self._weights)

    def refit(self) -> None:
        """The M step."""
        self.covariances = normalised(self._white.covariances(self._weights[:-1]))
