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
from flowbss.separation.masks.spatial_covariances import normalised, positive_definite, traces


class LocalGaussianModel:
    """The model of one window. `variances` are (class, frame, bin).

    The first `sources` classes are fitted, and any others stay as they are.
    """

    def __init__(self, white: WhitenedSpectra, covariances: Array, variances: Array, sources: int) -> None:
        self._white, self._sources = white, sources
        self._covariances, self.variances = covariances, variances

    def refit(self, floor: float = 0) -> None:
        """An EM step for the spatial covariances, and a multiplicative one for the variances.

        The second follows Sawada, Kameoka, Araki and Ueda (2013). One point cannot determine several
        variances, so its numerator and denominator are summed over the neighbouring points. With no `floor`,
        a variance of zero stays zero.
        """
        fitted, variances = self._covariances[: self._sources], self.variances[: self._sources]
        results = np.empty_like(variances), np.empty_like(variances), np.empty_like(fitted)
        self._white.each_block(full_rank.local_gaussian_e_step, self._covariances, self.variances, *results)
        steps = zip(fitted, results[2], strict=True)
        covariances = np.array([old + product(product(old, gradient), old) for old, gradient in steps])
        updated = normalised(covariances)
        sound = positive_definite(updated)  # some 70 dB above the noise, rounding can spoil a bin's step
        np.copyto(fitted, updated, where=sound[:, None])
        scales = np.where(sound, traces(covariances), 1)
        for own, observed, expected, trace in zip(variances, *results[:2], scales, strict=True):
            own *= np.sqrt(local_sum(own * observed) / (local_sum(own * expected) + 1e-35)) * trace
            own += floor

    def filtered(self, to_reference: Array) -> Array:
        """The multichannel Wiener filter: each source at the reference microphone, (source, frame, bin).

        `to_reference` gives that microphone from the components. It is (component, bin), or (source,
        component, bin) if each source has its own.
        """
        solved = np.empty((self._white.size, *self.variances.shape[1:]), np.complex64)
        self._white.each_block(full_rank.local_gaussian_solve, self._covariances, self.variances, solved)
        rows = np.einsum("...if,...ijf->...jf", to_reference, self._covariances[: self._sources])
        sources = apply_filters(rows, solved.swapaxes(1, 2)).swapaxes(1, 2)
        sources *= self.variances[: self._sources]
        return sources


def reference_gains(to_reference: Array, covariances: Array) -> Array:
    """The power at the reference microphone that a variance of one gives: (source, 1, bin)."""
    gains = np.einsum("...if,...ijf,...jf->...f", to_reference, covariances, to_reference.conj()).real
    return gains.clip(1e-6)[:, None]
