"""The source model of ILRMA and FastMNMF: each source's power spectrogram is a low-rank NMF."""

import math
from collections.abc import Callable, Iterator

import numpy as np

from flowbss.arrays import Array
from flowbss.kernels import factors
from flowbss.separation.demixing.demixer import Demixer
from flowbss.separation.demixing.settings import Settings
from flowbss.separation.demixing.source_models import Gauss

LONGEST_WARM_UP = 30  # iterations, and no more than a third of them all


def warm_up(demixer: Demixer, settings: Settings) -> Iterator[float]:
    """Run AuxIVA with the Gauss model, which equals the low-rank model with flat bases.

    Bases that are free from the start fit whichever talker a band happens to hold, and then keep that band on
    the wrong output.
    """
    gauss, before = Gauss(), math.inf
    for _ in range(min(settings.iterations // 3, LONGEST_WARM_UP)):
        demixer.update(gauss.weights(demixer.frame_powers()))
        yield (cost := gauss.cost(demixer))
        if settings.negligible(before - cost):  # another small step would be taken for convergence
            return
        before = cost


class LowRankModel:
    """The variance of a demixer's row m is Σₙ gains[n, m] Σₖ bases[n, k, bin] activations[n, k, frame]."""

    def __init__(self, demixer: Demixer, envelopes: Array, gains: Array, bases: int, seed: int) -> None:
        """Starts with flat bases, among which each source's (source, frame) envelope is split at random."""
        self._demixer, self._blocks = demixer, demixer.blocks
        self.gains = np.ascontiguousarray(gains, np.float32)
        self._bases = np.ones((len(gains), bases, demixer.bins), np.float32)
        parts = np.random.default_rng(seed).uniform(0.1, 1, (len(gains), bases, demixer.frames))
        self._activations = envelopes[:, None] * parts / parts.sum(axis=1, keepdims=True) + factors.SMALLEST

    def _factors(self) -> factors.Factors:
        return self._bases, _floored(self._activations).astype(np.float32), self.gains

    def _sums(self, kernel: Callable[..., None], shape: tuple[int, ...]) -> Array:
        """The numerators and the denominators of an update: (2, *shape)."""
        sums = np.empty((-(-self._blocks // factors.GROUP), 2 * math.prod(shape)), np.float32)
        self._demixer.each_block(
            kernel, self._demixer.filters, self._demixer.bin_weights, self._factors(), sums
        )
        return np.moveaxis(sums.sum(axis=0, dtype=np.float64).reshape(*shape, 2), -1, 0)

    def fit_spectra(self) -> None:
        """One step on the bases and one on the activations."""
        numerator, denominator = _floored(self._sums(factors.fit_spectra, self._activations.shape))
        activations = np.maximum(self._activations * np.sqrt(numerator / denominator), factors.SMALLEST)
        levels = activations.mean(axis=2, keepdims=True)
        self._activations = activations / levels
        self._bases *= levels.astype(np.float32)

    def fit_gains(self) -> None:
        """One step on the gains. They are normalised to stop drift, and the bases take up the scale."""
        numerator, denominator = self._sums(factors.gain_sums, self.gains.shape)
        gains = np.maximum(self.gains * np.sqrt(numerator / denominator), factors.SMALLEST).astype(np.float32)
        levels = gains.sum(axis=1, keepdims=True)
        self.gains = gains / levels
        self._bases *= levels[:, None]

    def fit_filters(self) -> float:
        """One round of iterative projection under these variances. Gives the cost after it."""
        demixer, roots = self._demixer, np.empty(self._demixer.bins, np.float32)
        demixer.each_block(factors.weighted_covariances, self._factors(), demixer.weighted, roots)
        demixer.project()
        # The projection leaves mean(power / variance) at one, so only the logarithms vary.
        logarithms = np.log(roots, dtype=np.float64) * factors.padded(demixer.sources * demixer.frames)
        return -float((logarithms * demixer.bin_weights).sum()) / demixer.frames - 2 * demixer.log_determinant

    def spectra(self) -> Array:
        """Each source's power: (source, frame, bin)."""
        bases, activations, _ = self._factors()
        return np.einsum("nkf,nkt->ntf", bases, activations)


def _floored(series: Array) -> Array:
    """Add the Gauss model's floor, a share of the mean over frames.

    This map is linear and symmetric, so it also turns the update's sums for the floored activations into sums
    for the plain ones.
    """
    return series + Gauss.DEPTH * series.mean(axis=-1, keepdims=True)
