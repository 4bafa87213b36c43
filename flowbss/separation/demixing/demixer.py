"""The spatial model of the frequency-domain methods: whitened spectra and a demixing matrix for each bin."""

import math
from collections.abc import Callable
from functools import partial

import numpy as np

from flowbss.arrays import Array, Matrices, Spectra
from flowbss.kernels import spatial
from flowbss.kernels.lanes import LANES, aligned
from flowbss.numerics.bin_weights import bin_weights
from flowbss.numerics.matrices import (
    identity,
    orthonormal,
    principal_axes,
    product,
    row_norms,
    stacked,
    unstacked,
)
from flowbss.numerics.spectra import by_frame
from flowbss.threads import Crew, share

GROUPS = 8  # sums over bins are formed group by group, whatever the number of threads
WEAKEST_DIRECTION = 1e-7  # of a bin's strongest; float32 resolves no less


class Demixer:
    """Demixing matrices on the `size` principal components of each bin of (channel, bin, frame) spectra.

    `filters` is (size, size, bin), and its first `sources` rows give the sources. Any further rows model
    stationary background noise (OverIVA: Scheibler and Ono, 2019).
    """

    def __init__(self, spectra: Spectra, sources: int, size: int) -> None:
        channels, self.bins, self.frames = spectra.shape
        self.sources, self.size = sources, size
        self.stereo: spatial.Stereo = (0, 1) if size == 2 else ()
        self._blocks = -(-self.bins // LANES)
        self._edges = np.linspace(0, self._blocks, min(GROUPS, self._blocks) + 1).astype(np.int64)
        self._packed = aligned((self._blocks, channels, self.frames, 2, LANES))
        self._whiten(by_frame(spectra))
        self.filters = identity(size, self.bins)
        self._mixing: Matrices | None = identity(size, self.bins)
        self._gains = np.ones((size, self.bins), np.float32)
        self.weighted = np.empty((min(sources + 1, size), size, size, self.bins), np.complex64)
        """A weighted covariance for each source, and one for the background if there is any."""
        if size > sources:
            self.weighted[sources] = self.covariances(np.ones((1, self.frames)))[0]
        self._sums = np.empty((len(self._edges) - 1, sources, self.frames), np.float32)
        self._powers: Array | None = None
        self._crew: Crew | None = None
        self._weights: Array = np.empty(0)
        self.log_determinant = 0.0
        """The mean over bins of log |det filters|."""

    def each_block(self, kernel: Callable[..., None], *arguments: object) -> None:
        """Have the threads run `kernel(packed, *arguments, first, last)` over all the blocks."""
        share(partial(kernel, self._packed, *arguments), self._blocks)

    def _whiten(self, frames: Array) -> None:
        """Whiten first: float32 loses the quiet source otherwise."""
        floats = frames.view(np.float32)
        gain = 2.0 ** -math.frexp(max(floats.max(), -floats.min(), 1e-30))[1]  # keeps squares in range
        self.each_block(spatial.pack, frames, gain)
        values, vectors = principal_axes(
            self._covariances(np.ones((1, self.frames)), len(frames))[0], self.size
        )
        level = values[:, 0].clip(0) + 1e-20
        deviations = np.sqrt(np.maximum(values, WEAKEST_DIRECTION * level[:, None]))[:, None]
        whitening = unstacked((vectors / deviations).conj().swapaxes(1, 2))
        self.each_block(spatial.transform, whitening)
        self._whitening, self._colouring = whitening, unstacked(vectors * deviations)
        self.bin_weights = bin_weights(level).astype(np.float32)
        """Each bin's weight in a mean over bins."""

    def start_from_microphones(self) -> None:
        """Start with each output equal to one microphone. This needs as many sources as channels.

        A microphone favours the same talker in most bins, which a principal component does not.
        """
        norms = row_norms(self._colouring)
        sizes = np.log(np.linalg.norm(self._colouring, axis=0) / norms[:, 0])  # its columns are orthogonal
        self.replace(self._colouring / norms, sizes.sum(axis=0))
        self._mixing = np.ascontiguousarray(self._whitening * norms.swapaxes(0, 1))

    def start_from(self, filters: Matrices) -> None:
        """Take over (source, microphone, bin) filters that were learned on other frames."""
        rows = product(filters, self._colouring / np.abs(self._colouring).max(axis=(0, 1)))
        left, values, right = np.linalg.svd(stacked(rows / row_norms(rows)))
        # Nearly parallel rows are moved apart. The background rows span the orthogonal complement.
        right[:, : self.sources] = (left * values.clip(0.03)[:, None]) @ right[:, : self.sources]
        self.replace(unstacked(right), np.log(values.clip(0.03)).sum(axis=1))

    def replace(self, filters: Matrices, log_determinants: Array) -> None:
        self.filters = np.ascontiguousarray(filters, np.complex64)
        self._mixing = self._powers = self._crew = None
        self.log_determinant = float(self.bin_weights @ log_determinants)

    def decorrelate(self, filters: Matrices) -> None:
        """Symmetric decorrelation: take the nearest filters that give uncorrelated sources of unit power."""
        self.replace(orthonormal(filters), np.zeros(self.bins))

    @property
    def mixing(self) -> Matrices:
        """The inverse of `filters`."""
        if self._mixing is None:
            self._mixing = unstacked(np.linalg.inv(stacked(self.filters)))
        return self._mixing

    def frame_powers(self) -> Array:
        """Each source's power, averaged over the bins: (source, frame)."""
        if self._powers is None:
            sums = self._sums

            def measure(first: int, last: int) -> None:
                for group in range(first, last):
                    start, stop = self._edges[group : group + 2]
                    spatial.frame_powers(
                        self._packed, self.filters, self.bin_weights, sums[group], self.stereo, start, stop
                    )

            share(measure, len(sums))
            self._powers = sums.sum(axis=0)
        return self._powers

    def point_powers(self) -> Array:
        """Each source's power at each point: (source, frame, bin)."""
        out = np.empty((self.sources, self.frames, self.bins), np.float32)
        self.each_block(spatial.point_powers, self.filters, out)
        return out

    def covariances(self, weights: Array) -> Array:
        """mean(weights[k] x xᴴ) of the whitened spectra, (k, row, column, bin), for (k, frame) weights."""
        return self._covariances(weights, self.size)

    def _covariances(self, weights: Array, size: int) -> Array:
        weights = np.ascontiguousarray(np.atleast_3d(weights), np.float32)
        out = np.empty((len(weights), size, size, self.bins), np.complex64)
        self.each_block(spatial.covariances, weights, out)
        return out

    def update(self, weights: Array) -> None:
        """One round of iterative projection (Ono, 2011). `weights` are (source, frame) inverse variances."""
        weights = np.atleast_3d(weights)
        if self._crew is None or self._weights.shape != weights.shape:
            self._weights = np.empty(weights.shape, np.float32)
            state = (
                self.weighted,
                self.filters,
                self.mixing,
                self._gains,
                self.bin_weights,
                self._edges,
                self._sums,
            )
            self._crew = Crew(
                partial(spatial.iterate, self._packed, self._weights, *state, self.stereo), len(self._sums)
            )
        self._weights[...] = weights
        self._crew.round()
        self._powers = self._sums.sum(axis=0)
        self.log_determinant += float((np.log(self._gains) * self.bin_weights).sum())

    def solve(self, weights: Array, sweeps: int) -> None:
        """Several rounds of iterative projection on the covariances of one set of `weights`."""
        self.weighted[: self.sources] = self.covariances(weights)
        for _ in range(sweeps):
            self.project()

    def project(self) -> None:
        """One round of iterative projection on the covariances that `weighted` holds."""
        share(partial(spatial.project, self.weighted, self.filters, self.mixing, self._gains), self._blocks)
        self.log_determinant += float((np.log(self._gains) * self.bin_weights).sum(dtype=np.float64))
        self._powers = None

    def _reference_gains(self) -> Array:
        """Each source's gain at the first microphone: (source, 1, bin)."""
        return product(self._colouring[:1], self.mixing[:, : self.sources])[0, :, None]

    def projected_back(self) -> Matrices:
        """Projection back: (source, microphone, bin) filters that give each source at the first channel."""
        return self._reference_gains() * product(self.filters[: self.sources], self._whitening)

    def with_unit_determinant(self) -> Matrices:
        """(source, microphone, bin) filters with |det| = 1 in every bin.

        Each source takes its phase at the first microphone, so that it does not jump from window to window.
        """
        filters = product(self.filters[: self.sources], self._whitening)
        sizes = np.exp(np.log(np.linalg.svd(stacked(filters), compute_uv=False) + 1e-30).mean(axis=1))
        return (np.exp(1j * np.angle(self._reference_gains())) * filters / sizes).astype(np.complex64)
