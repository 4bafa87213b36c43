"""How a source's power varies from frame to frame: the half of IVA that ties the bins together."""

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
        """The slope of the summed contrast in each power."""

    def cost(self, demixer: Demixer) -> float:
        """The negative log-likelihood of one time-frequency point, up to a constant."""
        contrasts = self.contrast(demixer.frame_powers())
        return float(contrasts.sum(dtype=np.float64)) / demixer.frames - 2 * demixer.log_determinant


class Laplace(SourceModel):
    def contrast(self, powers: Array) -> Array:
        return 2 * np.sqrt(powers + FLOOR)

    def weights(self, powers: Array) -> Array:
        return 1 / np.sqrt(powers + FLOOR)


class Gauss(SourceModel):
    """A variance for each frame. Its floor follows the source's level, or the likelihood would gain
    without end from cancelling a single frame."""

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
