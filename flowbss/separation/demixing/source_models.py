"""IVA's source models. All bins of a source share one level in each frame, which ties the bins together."""

from abc import ABC, abstractmethod

import numpy as np

from flowbss.arrays import Array
from flowbss.separation.demixing.demixer import Demixer

FLOOR = 1e-6  # whitened sources have a power of about 1


class SourceModel(ABC):
    @abstractmethod
    def contrast(self, powers: Array) -> Array:
        """The negative log-likelihood of each frame, for (source, frame) powers."""

    @abstractmethod
    def weights(self, powers: Array) -> Array:
        """The derivative of the summed contrast with respect to each power: (source, frame)."""

    def cost(self, demixer: Demixer) -> float:
        """The negative log-likelihood of one time-frequency point, up to a constant."""
        contrasts = self.contrast(demixer.frame_powers())
        return float(contrasts.sum(dtype=np.float64)) / demixer.frames - 2 * demixer.log_determinant


class Laplace(SourceModel):
    """The spherical Laplace model (Kim, Attias, Lee and Lee, 2007)."""

    def contrast(self, powers: Array) -> Array:
        return 2 * np.sqrt(powers + FLOOR)

    def weights(self, powers: Array) -> Array:
        return 1 / np.sqrt(powers + FLOOR)


class Gauss(SourceModel):
    """The time-varying Gaussian model, with one variance for each frame.

    The variance has a floor relative to the source's mean power. Without it, the likelihood would grow
    without bound as the filters cancel a single frame.
    """

    DEPTH = 1e-3

    def _variances(self, powers: Array) -> Array:
        return powers + (self.DEPTH * powers.mean(axis=-1, keepdims=True) + FLOOR)

    def contrast(self, powers: Array) -> Array:
        return np.log(self._variances(powers))

    def weights(self, powers: Array) -> Array:
        inverse = 1 / self._variances(powers)
        return inverse + self.DEPTH * inverse.mean(axis=1, keepdims=True)


LAPLACE = Laplace()
MODELS = {"Laplace": LAPLACE, "Gauss": Gauss()}
