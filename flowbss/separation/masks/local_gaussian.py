"""The full-rank local Gaussian model (Duong, Vincent and Gribonval, 2010).

A source's covariance at a time-frequency point is its variance there times its spatial covariance in that
bin.
"""

import numpy as np

from flowbss.arrays import Array, runs
from flowbss.kernels import full_rank
from flowbss.numerics.smoothing import local_sum
from flowbss.numerics.spectra import apply_filters, congruent
from flowbss.numerics.whitened_spectra import WhitenedSpectra
from flowbss.separation.masks.spatial_covariances import normalised, positive_definite, traces


class LocalGaussianModel:
    """The model of one window. `variances` are (class, frame, bin).

    The first `sources` classes are fitted, and any others stay as they are.
    """

    def __init__(self, white: WhitenedSpectra, covariances: Array, variances: Array, sources: int) -> None:
        self._white, self._sources = white, sources
        self._covariances, self.variances = covariances, variances

    def refit(self, floor: float = 0, bins: int | None = None) -> None:
        """An EM step for the spatial covariances, and a multiplicative one for the variances.

        The second follows Sawada, Kameoka, Araki and Ueda (2013). One point cannot determine several
        variances, so its numerator and denominator are summed over the neighbouring points. With no `floor`,
        a variance of zero stays zero. With `bins`, only so many of the lowest are fitted.
        """
        fitted, variances = (
            self._covariances[: self._sources, ..., :bins],
            self.variances[: self._sources, :, :bins],
        )
        results = np.empty((2, *variances.shape), np.float32), np.empty(fitted.shape, np.complex64)
        self._white.each_block(
            full_rank.local_gaussian_e_step,
            self._covariances,
            self.variances,
            *results[0],
            results[1],
            bins=bins,
        )
        steps = zip(fitted, results[1], strict=True)
        covariances = np.array([old + congruent(old, gradient) for old, gradient in steps])
        updated = normalised(covariances)
        sound = positive_definite(updated)  # some 70 dB above the noise, rounding can spoil a bin's step
        np.copyto(fitted, updated, where=sound[:, None])
        scales = np.where(sound, traces(covariances), 1)
        for source, trace in enumerate(scales):
            for span in heard_spans(variances[source]):
                own, (observed, expected) = variances[source, span], results[0][:, source, span]
                own *= np.sqrt(local_sum(own * observed) / (local_sum(own * expected) + 1e-35)) * trace
        if floor:
            variances += floor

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


def heard_spans(values: Array) -> list[slice]:
    """The runs of frames in which (frame, bin) powers or variances are not all zero."""
    return [slice(*run) for run in runs(values.max(axis=1) > 0)]


def reference_gains(to_reference: Array, covariances: Array) -> Array:
    """The power at the reference microphone that a variance of one gives: (source, 1, bin)."""
    gains = np.einsum("...if,...ijf,...jf->...f", to_reference, covariances, to_reference.conj()).real
    return gains.clip(1e-6)[:, None]
