"""The full-rank local Gaussian model (Duong, Vincent and Gribonval, 2010).

A source's covariance at a time-frequency point is its variance there times its spatial covariance in that
bin.
"""

import numpy as np

from flowbss.arrays import Array
from flowbss.kernels import full_rank
from flowbss.numerics.matrices import product
from flowbss.numerics.smoothing import local_sum
from flowbss.numerics.spectra import apply_filters
from flowbss.numerics.whitened_spectra import WhitenedSpectra
from flowbss.separation.masks.spatial_covariances import normalised, traces


class LocalGaussianModel:
    """The model of one window. `variances` are (class, frame, bin).

    The first `sources` classes are fitted, and any others stay as they are.
    """

    def __init__(self, white: WhitenedSpectra, covariances: Array, variances: Array, sources: int) -> None:
        self._white, self._sources = white, sources
        self._covariances, self.variances = covariances, variances
        self._solved = np.empty((white.size, white.frames, white.bins), np.complex64)
        self._observed, self._expected = np.empty_like(variances), np.empty_like(variances)
        self._gradients = np.empty_like(covariances)
        self._e_step()

    def _e_step(self) -> None:
        results = self._solved, self._observed, self._expected, self._gradients
        self._white.each_block(full_rank.local_gaussian_e_step, self._covariances, self.variances, *results)

    def refit(self, floor: float = 0) -> None:
        """An EM step for the spatial covariances, and a multiplicative one for the variances.

        The second follows Sawada, Kameoka, Araki and Ueda (2013). One point cannot determine several
        variances, so its numerator and denominator are summed over the neighbouring points. With no `floor`,
        a variance of zero stays zero.
        """
        steps = zip(self._covariances[: self._sources], self._gradients, strict=False)
        covariances = np.array([old + product(product(old, gradient), old) for old, gradient in steps])
        self._covariances[: self._sources] = normalised(covariances)
        for variance, observed, expected, trace in zip(
            self.variances, self._observed, self._expected, traces(covariances), strict=False
        ):
            variance *= (
                np.sqrt(local_sum(variance * observed) / (local_sum(variance * expected) + 1e-35)) * trace
            )
            variance += floor
        self._e_step()

    def filtered(self, to_reference: Array) -> Array:
        """The multichannel Wiener filter: each source at the reference microphone, (source, frame, bin).

        `to_reference` is (component, bin), and gives that microphone from the components.
        """
        rows = np.einsum("if,kijf->kjf", to_reference, self._covariances[: self._sources])
        sources = apply_filters(rows, self._solved.swapaxes(1, 2)).swapaxes(1, 2)
        sources *= self.variances[: self._sources]
        return sources


def reference_gains(to_reference: Array, covariances: Array) -> Array:
    """The power at the reference microphone that a variance of one gives: (source, 1, bin)."""
    gains = np.einsum("if,kijf,jf->kf", to_reference, covariances, to_reference.conj()).real
    return gains.clip(1e-6)[:, None]
