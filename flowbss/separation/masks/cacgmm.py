"""Spatial clustering with a complex angular central Gaussian mixture model (Ito, Araki and Nakatani, 2016).

The model, cACGMM, assumes that one source dominates each time-frequency point. Its posteriors are the masks,
so there may be more sources than channels.
"""

import numpy as np

from flowbss.arrays import Array, Spectra
from flowbss.kernels import full_rank
from flowbss.limits import MOST_COMPONENTS
from flowbss.numerics.smoothing import band_sum
from flowbss.numerics.spectra import by_frame, reorder
from flowbss.separation.masks.spatial_covariances import normalised, whitened
from flowbss.separation.permutation.across_windows import SourceMatcher
from flowbss.separation.permutation.by_activity import global_order
from flowbss.separation.permutation.by_delay import DelayAligner

PER_BIN_ITERATIONS = 15
PRIOR_HALF_WIDTHS = (250.0, 125.0, 125.0)  # Hz on either side that share a prior, after each alignment
PRIORS, ITERATIONS = 3, 2  # priors for each reach, and iterations for each prior
LEAST_PRIOR = 1e-3


class CACGMM:
    """The mixture models of all bins of one window, fitted by EM. `posteriors` are (source, frame, bin).

    With a (frame, bin) `presence`, each point counts by that much, so that noise forms no cluster.
    """

    def __init__(self, mixture: Spectra, sources: int, presence: Array | None = None) -> None:
        self._demixer, self._total = whitened(mixture)
        self._presence = presence
        self.bin_weights = self._demixer.bin_weights
        start = np.random.default_rng(0).dirichlet(np.ones(sources), len(self._total)).T.astype(np.float32)
        self.posteriors = np.repeat(start[:, :, None], self._demixer.bins, axis=2)
        self.restart(self.posteriors)

    @property
    def evidence(self) -> Array:
        """The posteriors, each by as much as its point counts."""
        return self._counted(self.posteriors)

    def _counted(self, values: Array) -> Array:
        return values if self._presence is None else values * self._presence

    def restart(self, guess: Array) -> None:
        """Have the next M step fit the spatial covariances to `guess`, which stands in for the posteriors.

        This lets a bin recover that has merged two sources into one cluster.
        """
        self._weights = np.ascontiguousarray(guess / guess.sum(axis=0) / self._total)

    def iterate(self, priors: Array) -> None:
        """One round of EM. `priors` need not sum to one."""
        covariances = normalised(self._demixer.covariances(self._counted(self._weights)))
        priors = np.ascontiguousarray(np.broadcast_to(priors, self.posteriors.shape), np.float32)
        self._demixer.each_block(full_rank.cacgmm_e_step, covariances, priors, self.posteriors, self._weights)

    def reorder(self, order: Array) -> None:
        self.posteriors, self._weights = (
            reorder(each.swapaxes(1, 2), order).swapaxes(1, 2) for each in (self.posteriors, self._weights)
        )


def cluster_masks(mixture: Spectra, sources: int, frequencies: Array, presence: Array | None = None) -> Array:
    """Soft masks (source, frame, bin) for a (channel, bin, frame) mixture, aligned across the bins."""
    model = CACGMM(mixture, sources, presence)
    usual = 1 if presence is None else presence.mean(axis=0)
    for _ in range(PER_BIN_ITERATIONS):
        model.iterate(model.evidence.mean(axis=1, keepdims=True) / usual + LEAST_PRIOR)
    model.reorder(global_order(np.sqrt(model.evidence).swapaxes(1, 2), frequencies))
    aligner = DelayAligner(by_frame(mixture)[:MOST_COMPONENTS], frequencies, model.bin_weights)
    for stage, half_width in enumerate(PRIOR_HALF_WIDTHS):
        model.reorder(aligner.order(model.evidence))
        bins = max(1, round(half_width / np.diff(frequencies).mean()))
        if stage == len(PRIOR_HALF_WIDTHS) - 1:  # any sooner, a band in the wrong order could stay so
            model.restart(_smoothed_priors(model.evidence, bins) ** 2)
        for _ in range(PRIORS):
            priors = _smoothed_priors(model.evidence, bins)
            for _ in range(ITERATIONS):
                model.iterate(priors)
    return model.posteriors


def _smoothed_priors(posteriors: Array, half_width: int) -> Array:
    """The posteriors summed over `half_width` bins and one frame on either side, plus a floor."""
    bands = band_sum(posteriors, half_width)
    priors = bands.copy()
    priors[:, 1:] += bands[:, :-1]
    priors[:, :-1] += bands[:, 1:]
    return priors.clip(0) + LEAST_PRIOR * 3 * (2 * half_width + 1)


class WindowedClustering:
    """Clusters window after window, with each talker kept on one output."""

    def __init__(self, sources: int, frequencies: Array) -> None:
        self._sources, self._frequencies = sources, frequencies
        self._matcher = SourceMatcher()

    def separate(self, mixture: Spectra) -> Spectra:
        """The first channel times each source's mask: (source, bin, frame)."""
        if self._sources == 1:
            return mixture[:1].copy(order="K")
        frames = by_frame(mixture)
        masks = np.zeros((self._sources, *frames.shape[1:]), np.float32)
        audible = frames.any(axis=(0, 2))
        if not audible.any():
            return masks.astype(np.complex64).swapaxes(1, 2)
        audible_mixture = frames.compress(audible, axis=1).swapaxes(1, 2)
        masks[:, audible] = cluster_masks(audible_mixture, self._sources, self._frequencies)
        sources = (masks * frames[0]).swapaxes(1, 2)
        return reorder(sources, self._matcher.assign(mixture, sources))
