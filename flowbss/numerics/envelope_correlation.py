"""Envelope correlation: a measure of how alike separated sources still are, which needs no reference."""

import numpy as np

from flowbss.arrays import Spectra


class EnvelopeCorrelation:
    """The correlation of two sources' magnitudes over time, averaged over the bins that hold sound."""

    def __init__(self, sources: int, bins: int) -> None:
        self._sums, self._products = np.zeros((sources, bins)), np.zeros((sources, sources, bins))
        self._frames = 0

    def add(self, spectra: Spectra) -> None:
        magnitudes = np.abs(spectra.swapaxes(1, 2)).astype(np.float64)
        self._sums += magnitudes.sum(axis=1)
        self._products += np.einsum("itf,jtf->ijf", magnitudes, magnitudes)
        self._frames += int(magnitudes.any(axis=(0, 2)).sum())  # silent frames do not count

    def maximum(self) -> float:
        """The correlation of the two sources that are most alike."""
        covariances = self._products - self._sums * self._sums[:, None] / max(self._frames, 1)
        variances = np.einsum("kkf->kf", covariances).clip(0)
        levels = variances.sum(axis=0)
        weights = levels / (levels + 0.02 * levels.mean() + 1e-300)
        correlations = covariances / (np.sqrt(variances) * np.sqrt(variances[:, None]) + 1e-300)
        pairs = np.triu(correlations @ weights / (weights.sum() + 1e-300), 1)
        return float(pairs.max())
