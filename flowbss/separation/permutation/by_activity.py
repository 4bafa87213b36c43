"""Permutation alignment across bins, by the correlation of the sources' activities over time.

Sources are (source, bin, frame). An order is (bin, output): the source that goes to each output.
"""

import numpy as np

from flowbss.arrays import Array, Spectra
from flowbss.numerics.assignment import best_order
from flowbss.numerics.spectra import powers, reorder
from flowbss.separation.permutation.across_windows import SourceMatcher

BANDS_PER_OCTAVE = 6
POWER_ROUNDS = 6
MATCHING_ROUNDS = 3
LOWEST = 60.0  # Hz; lower bins count as having this frequency


def neighbour_order(sources: Spectra) -> Array:
    """Match each bin's envelopes to those of the bin below. One mistake carries to all above it."""
    envelopes = _unit_norm(np.sqrt(powers(sources)))
    steps = best_order(np.einsum("itf,jtf->fij", envelopes[:, :, :-1], envelopes[:, :, 1:]))
    order = [np.arange(len(sources))]
    for step in steps:
        order.append(step[order[-1]])
    return np.array(order)


def global_order(sources: Spectra, frequencies: Array) -> Array:
    """Align all bins at once by spectral clustering, with more weight on pairs that are near in frequency."""
    activity = _activity(np.sqrt(powers(sources)))
    neighbours = _Neighbours(frequencies)
    order = _cluster(_embedding(activity, neighbours))
    for _ in range(MATCHING_ROUNDS):
        neighbours.move_bands(activity, order)
        order = best_order(neighbours.agreement(activity, _permutation_matrices(order)).swapaxes(1, 2))
    return order


def _permutation_matrices(order: Array) -> Array:
    return np.eye(order.shape[1], dtype=np.float32)[order].swapaxes(1, 2)


def _unit_norm(series: Array) -> Array:
    return series / np.sqrt(np.einsum("ntf,ntf->nf", series, series) + 1e-12)[:, None]


def _activity(magnitudes: Array) -> Array:
    """Each source's share of its bin, (bin, source, frame): centred, of unit length, and summing to zero."""
    shares = (magnitudes + 1e-7) / (magnitudes.sum(axis=0) + 1e-7 * len(magnitudes))
    shares = _unit_norm(shares - shares.mean(axis=1, keepdims=True))
    return np.ascontiguousarray((shares - shares.mean(axis=0)).transpose(2, 0, 1))


class _Neighbours:
    """The weights exp(−distance in octaves) between all bins.

    They are constant within narrow bands, so no bins × bins matrix is needed.
    """

    def __init__(self, frequencies: Array) -> None:
        steps = np.floor(BANDS_PER_OCTAVE * np.log2(np.maximum(frequencies, LOWEST)))
        steps, starts, sizes = np.unique(steps, return_index=True, return_counts=True)
        self._bands = [slice(start, start + size) for start, size in zip(starts, sizes, strict=True)]
        weights = np.exp(-np.abs(steps[:, None] - steps) / BANDS_PER_OCTAVE)
        balance = (weights @ sizes) ** -0.5
        self._weights = (weights * balance * balance[:, None]).astype(np.float32)

    def _sums(self, activity: Array, mixes: Array) -> Array:
        """Each band's sum of the activities, weighted by the (bin, source, k) `mixes`: (band, frame, k)."""
        frames, count = activity.shape[2], mixes.shape[2]
        return np.array(
            [activity[b].reshape(-1, frames).T @ mixes[b].reshape(-1, count) for b in self._bands]
        )

    def agreement(self, activity: Array, mixes: Array) -> Array:
        """Each source's correlation with k mixes of its neighbours' activities. Both are (bin, source, k)."""
        nearby = zip(
            self._bands, np.tensordot(self._weights, self._sums(activity, mixes), axes=1), strict=True
        )
        found = [activity[band].reshape(-1, activity.shape[2]) @ near for band, near in nearby]
        return np.concatenate(found).reshape(mixes.shape)

    def move_bands(self, activity: Array, order: Array) -> None:
        """Permute whole runs of bands while that raises the agreement.

        Bin-by-bin matching cannot repair a run that is wrong as a whole, since each bin agrees with its
        neighbours.
        """
        sums = self._sums(activity, _permutation_matrices(order)).astype(np.float64)
        starts, stops = np.triu_indices(len(sums) + 1, 1)
        for _ in self._bands:
            pairs = np.tensordot(sums, sums, (1, 1)).swapaxes(1, 2) * self._weights[:, :, None, None]
            below = np.pad(pairs.cumsum(axis=0).cumsum(axis=1), [(1, 0), (1, 0), (0, 0), (0, 0)])
            inside = below[stops, stops] - below[starts, stops] - below[stops, starts] + below[starts, starts]
            across = below[-1, stops] - below[-1, starts] - inside  # (run, output outside, output inside)
            moves = best_order(across)
            gains = np.take_along_axis(across, moves[:, :, None], 2).sum(axis=(1, 2)) - across.trace(0, 1, 2)
            best = gains.argmax()
            if gains[best] < 1e-6:
                return
            bins = slice(self._bands[starts[best]].start, self._bands[stops[best] - 1].stop)
            order[bins] = order[bins][:, moves[best]]
            sums[starts[best] : stops[best]] = sums[starts[best] : stops[best], :, moves[best]]


def _embedding(activity: Array, neighbours: _Neighbours) -> Array:
    """The leading eigenvectors of the weighted correlations, as points (bin, source, axis)."""
    bins, count, _ = activity.shape
    vectors = np.random.default_rng(0).normal(size=(bins * count, 2 * count - 1)).astype(np.float32)
    for _ in range(POWER_ROUNDS):
        basis = np.linalg.qr(vectors)[0]
        vectors = neighbours.agreement(activity, basis.reshape(bins, count, -1)).reshape(basis.shape)
    leading = np.linalg.eigh(basis.T @ vectors)[1][:, -(count - 1) :]
    return (vectors @ leading).reshape(bins, count, -1)


def _cluster(points: Array) -> Array:
    """Match each bin's points to as many centroids, starting from the bin whose points lie widest apart."""
    centroids = points[np.linalg.slogdet(points.swapaxes(1, 2) @ points)[1].argmax()]
    for _ in range(MATCHING_ROUNDS):
        order = best_order(centroids @ points.swapaxes(1, 2))
        centroids = np.take_along_axis(points, order[:, :, None], axis=1).mean(axis=0)
    return order


class PermutationAligner:
    """Aligns window after window, and keeps each source on its output.

    Given the mixture, it recognises the sources by their steering vectors. Otherwise it relies on the bins
    arriving in the same order in each window, and stays as close to the last window's order as it can.
    """

    def __init__(self, method: str, frequencies: Array) -> None:
        self._method, self._frequencies = method, frequencies
        self._order: Array | None = None
        self._matcher = SourceMatcher()

    def align(self, sources: Spectra, mixture: Spectra | None = None) -> Spectra:
        if len(sources) == 1 or not sources.any():
            return sources.copy(order="K")
        order = (
            global_order(sources, self._frequencies) if self._method == "Global" else neighbour_order(sources)
        )
        if mixture is not None:
            aligned = reorder(sources, order)
            return aligned[self._matcher.assign(mixture, aligned)[0]]
        if self._order is not None:
            loudness = np.take_along_axis(np.abs(sources).mean(axis=2).T, order, axis=1)
            kept = np.einsum("fij,fj->ij", self._order[:, :, None] == order[:, None], loudness)
            order = order[:, best_order(kept)]
        self._order = order
        return reorder(sources, order)
