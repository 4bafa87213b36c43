"""The multichannel Wiener filter of the full-rank local Gaussian model (Duong, Vincent and Gribonval, 2010).

A source's covariance at a point is its variance there times its shape in that bin.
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
    """The sources that `guide` roughly estimates, as the first channel heard them. They sum to it."""
    frames = by_frame(mixture)
    out = np.zeros((len(guide), *frames.shape[1:]), np.complex64)
    audible = frames.any(axis=(0, 2))  # digital silence would drag the shapes towards zero
    if audible.any():
        model = LocalGaussian(frames.compress(audible, axis=1), powers(guide).compress(audible, axis=1))
        for _ in range(iterations):
            model.refit()
        out[:, audible] = model.sources()
    return out.swapaxes(1, 2)


class LocalGaussian:
    """The model of one window. Arrays are (channel or source, frame, bin)."""

    def __init__(self, mixture: Array, guide_powers: Array) -> None:
        self._microphone = mixture[0]
        self._demixer, total = whitened(mixture.swapaxes(1, 2))
        self._heard = np.empty((self._demixer.size, self._demixer.bins), np.complex64)
        self._demixer.each_block(full_rank.correlate, self._microphone, self._heard)

        guide_powers = guide_powers + 1e-20
        shares = guide_powers / guide_powers.sum(axis=0)
        # Squared shares favour the points that a source has to itself, and loud points count no more.
        self._shapes = normalised(self._demixer.covariances(shares**2 / total))
        heard = self._heard / np.abs(self._heard).max(axis=0).clip(1e-35)
        gains = np.einsum("if,kijf,jf->kf", heard, self._shapes, heard.conj()).real.clip(1e-6)
        variances = guide_powers / gains[:, None]
        variances *= total.mean(axis=0) / variances.sum(axis=0).mean(axis=0)
        self._variances = variances + FIRST_FLOOR

        self._solved = np.empty((self._demixer.size, *total.shape), np.complex64)
        self._found, self._expected = np.empty_like(variances), np.empty_like(variances)
        self._slopes = np.empty_like(self._shapes)
        self._explain()

    def _explain(self) -> None:
        results = self._solved, self._found, self._expected, self._slopes
        self._demixer.each_block(full_rank.explain, self._shapes, self._variances, *results)

    def refit(self) -> None:
        """An EM step for the shapes, and a multiplicative one for the variances (Sawada et al., 2013).

        One point says little about several variances, so its neighbours share in the evidence.
        """
        steps = zip(self._shapes, self._slopes, strict=True)
        shapes = np.array([shape + product(product(shape, slope), shape) for shape, slope in steps])
        self._shapes = normalised(shapes)
        for variance, found, expected, trace in zip(
            self._variances, self._found, self._expected, traces(shapes), strict=True
        ):
            variance *= np.sqrt(local_sum(variance * found) / local_sum(variance * expected)) * trace
            variance += FLOOR
        self._explain()

    def sources(self) -> Array:
        rows = np.einsum("if,kijf->kjf", self._heard, self._shapes)
        sources = apply_filters(rows, self._solved.swapaxes(1, 2)).swapaxes(1, 2)
        sources *= self._variances
        # What the floors and the dropped components leave out is shared, so that the sum is exact.
        sources += (self._microphone - sources.sum(axis=0)) * (self._variances / self._variances.sum(axis=0))
        return sources
