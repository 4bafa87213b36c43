"""The multichannel Wiener filter of the full-rank local Gaussian model (Duong, Vincent and Gribonval, 2010).

A source's covariance at a time-frequency point is its variance there times its spatial covariance in
that bin.
"""

import numpy as np

from flowbss.arrays import Array, Spectra
from flowbss.kernels import full_rank
from flowbss.numerics.matrices import product
from flowbss.numerics.smoothing import local_sum
from flowbss.numerics.spectra import apply_filters, by_frame, powers
from flowbss.separation.masks.spatial_covariances import normalised, traces, whitened

FIRST_FLOOR = 1e-4  # of a bin's mean power; from far below it, a variance could not recover
FLOOR = 1e-5


def wiener_filtered(mixture: Spectra, guide: Spectra, iterations: int) -> Spectra:
    """Estimate the sources at the first microphone, starting from the rough estimates in `guide`.

    `mixture` is (channel, bin, frame). `guide` and the result are (source, bin, frame), and the result sums
    to the first channel.
    """
    frames = by_frame(mixture)
    out = np.zeros((len(guide), *frames.shape[1:]), np.complex64)
    audible = frames.any(axis=(0, 2))  # digital silence would shrink the covariances towards zero
    if audible.any():
        model = LocalGaussianModel(frames.compress(audible, axis=1), powers(guide).compress(audible, axis=1))
        for _ in range(iterations):
            model.refit()
        out[:, audible] = model.sources()
    return out.swapaxes(1, 2)


class LocalGaussianModel:
    """The model of one window. Arrays are (channel or source, frame, bin)."""

    def __init__(self, mixture: Array, guide_powers: Array) -> None:
        self._microphone = mixture[0]
        self._demixer, total = whitened(mixture.swapaxes(1, 2))
        self._to_reference = np.empty((self._demixer.size, self._demixer.bins), np.complex64)
        self._demixer.each_block(full_rank.correlate, self._microphone, self._to_reference)

        guide_powers = guide_powers + 1e-20
        shares = guide_powers / guide_powers.sum(axis=0)
        # Squared masks favour the points that one source dominates. Dividing by power weights all alike.
        self._covariances = normalised(self._demixer.covariances(shares**2 / total))
        to_reference = self._to_reference / np.abs(self._to_reference).max(axis=0).clip(1e-35)
        gains = np.einsum("if,kijf,jf->kf", to_reference, self._covariances, to_reference.conj()).real.clip(
            1e-6
        )
        variances = guide_powers / gains[:, None]
        variances *= total.mean(axis=0) / variances.sum(axis=0).mean(axis=0)
        self._variances = variances + FIRST_FLOOR

        self._solved = np.empty((self._demixer.size, *total.shape), np.complex64)
        self._observed, self._expected = np.empty_like(variances), np.empty_like(variances)
        self._gradients = np.empty_like(self._covariances)
        self._e_step()

    def _e_step(self) -> None:
        results = self._solved, self._observed, self._expected, self._gradients
        self._demixer.each_block(
            full_rank.local_gaussian_e_step, self._covariances, self._variances, *results
        )

    def refit(self) -> None:
        """An EM step for the spatial covariances, and a multiplicative one for the variances.

        The second follows Sawada, Kameoka, Araki and Ueda (2013). One point cannot determine several
        variances, so its numerator and denominator are summed over the neighbouring points.
        """
        steps = zip(self._covariances, self._gradients, strict=True)
        covariances = np.array(
            [
                covariance + product(product(covariance, gradient), covariance)
                for covariance, gradient in steps
            ]
        )
        self._covariances = normalised(covariances)
        for variance, observed, expected, trace in zip(
            self._variances, self._observed, self._expected, traces(covariances), strict=True
        ):
            variance *= np.sqrt(local_sum(variance * observed) / local_sum(variance * expected)) * trace
            variance += FLOOR
        self._e_step()

    def sources(self) -> Array:
        rows = np.einsum("if,kijf->kjf", self._to_reference, self._covariances)
        sources = apply_filters(rows, self._solved.swapaxes(1, 2)).swapaxes(1, 2)
        sources *= self._variances
        # What the floors and the dropped components leave out is shared, so that the sum is exact.
        sources += (self._microphone - sources.sum(axis=0)) * (self._variances / self._variances.sum(axis=0))
        return sources
