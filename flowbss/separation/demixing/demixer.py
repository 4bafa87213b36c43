"""The spatial model of the frequency-domain methods: whitened spectra and a demixing matrix for each bin."""

from functools import partial

import numpy as np

from flowbss.arrays import Array, Matrices, Spectra
from flowbss.kernels import spatial
from flowbss.numerics.matrices import (
    identity,
    orthonormal,
    product,
    row_norms,
    stacked,
    unstacked,
)
from flowbss.numerics.whitened_spectra import WhitenedSpectra
from flowbss.threads import Crew, share

GROUPS = 8  # sums over bins are formed group by group, whatever the number of threads


class Demixer(WhitenedSpectra):
    """Demixing matrices on the `size` principal components of each bin of (channel, bin, frame) spectra.

    `filters` is (size, size, bin), and its first `sources` rows give the sources. Any further rows model
    stationary background noise (OverIVA: Scheibler and Ono, 2019).
    """

    def __init__(self, spectra: Spectra, sources: int, size: int) -> None:
        super().__init__(spectra, size)
        self.sources = sources
        self.stereo: spatial.Stereo = (0, 1) if size == 2 else ()
        self._edges = np.linspace(0, self.blocks, min(GROUPS, self.blocks) + 1).astype(np.int64)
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

    def start_from_microphones(self) -> None:
        """Start with each output equal to one microphone. This needs as many sources as channels.

        A microphone favours the same talker in most bins, which a principal component does not.
        """
        norms = row_norms(self.colouring)
        sizes = np.log(np.linalg.norm(self.colouring, axis=0) / norms[:, 0])  # its columns are orthogonal
        self.replace(self.colouring / norms, sizes.sum(axis=0))
        self._mixing = np.ascontiguousarray(self.whitening * norms.swapaxes(0, 1))

    def start_from(self, filters: Matrices) -> None:
        """Take over (source, microphone, bin) filters that were learned on other frames."""
        rows = product(filters, self.colouring / np.abs(self.colouring).max(axis=(0, 1)))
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
        share(partial(spatial.project, self.weighted, self.filters, self.mixing, self._gains), self.blocks)
        self.log_determinant += float((np.log(self._gains) * self.bin_weights).sum(dtype=np.float64))
        self._powers = None

    def _reference_gains(self) -> Array:
        """Each source's gain at the first microphone: (source, 1, bin)."""
        return product(self.colouring[:1], self.mixing[:, : self.sources])[0, :, None]

    def projected_back(self) -> Matrices:
        """Projection back: (source, microphone, bin) filters that give each source at the first channel."""
        return self._reference_gains() * product(self.filters[: self.sources], self.whitening)

    def with_unit_determinant(self) -> Matrices:
        """(source, microphone, bin) filters with |det| = 1 in every bin.

        Each source takes its phase at the first microphone, so that it does not jump from window to window.
        """
        filters = product(self.filters[: self.sources], self.whitening)
        sizes = np.exp(np.log(np.linalg.svd(stacked(filters), compute_uv=False) + 1e-30).mean(axis=1))
        return (np.exp(1j * np.angle(self._reference_gains())) * filters / sizes).astype(np.complex64)
