"""How alike separated sources still are, which needs no reference."""

import numpy as np

from flowbss.arrays import Spectra


class EnvelopeCorrelation:
    """The correlation of two sources' magnitudes over time, averaged over the bins that hold sound."""

    def __init__(self, sources: int, bins: int) -> None:
        self._sums, self._products = np.zeros((sources, bins)), np.zeros((sources, sources, bins))
        self._frames = 0

    def add(self, spectra: Spectra) -> None:
        sizes = np.abs(spectra.swapaxes(1, 2)).astype(np.float64)
        self._sums += sizes.sum(axis=1)
        self._products += np.einsum("itf,jtf->ijf", sizes, sizes)
        self._frames += int(sizes.any(axis=(0, 2)).sum())  # a shared silence is no likeness

    def greatest(self) -> float:
        """Of the pair that is most alike."""
        covariances = self._products - self._sums * self._sums[:, None] / max(self._frames, 1)
        variances = np.einsum("kkf->kf", covariances).clip(0)
        levels = variances.sum(axis=0)
        votes = levels / (levels + 0.02 * levels.mean() + 1e-300)
        correlations = covariances / (np.sqrt(variances) * np.sqrt(variances[:, None]) + 1e-300)
        pairs = np.triu(correlations @ votes / (votes.sum() + 1e-300), 1)
        return float(pairs.max())
