"""Spectra that are whitened in each bin, and laid out in blocks of bins for the kernels."""

import math
from collections.abc import Callable
from copy import copy
from functools import partial
from typing import Self

import numpy as np

from flowbss.arrays import Array, Matrices, Spectra
from flowbss.kernels import spatial
from flowbss.kernels.lanes import LANES
from flowbss.kernels.scratch import aligned
from flowbss.numerics.bin_weights import bin_weights
from flowbss.numerics.matrices import principal_axes, unstacked
from flowbss.numerics.spectra import by_frame
from flowbss.threads import share

WEAKEST_DIRECTION = 1e-7  # of a bin's strongest; float32 resolves no less


class WhitenedSpectra:
    """The `size` principal components of each bin of (channel, bin, frame) spectra, each of unit power.

    Without whitening, float32 would lose a quiet source. The components are `whitening @ (gain × spectra)`,
    and `colouring` leads back. These are (component, channel, bin) and (channel, component, bin).
    """

    def __init__(self, spectra: Spectra, size: int) -> None:
        channels, self.bins, self.frames = spectra.shape
        self.size, self.blocks = size, -(-self.bins // LANES)
        self._packed = aligned((self.blocks, channels, self.frames, 2, LANES))
        rows = [by_frame(each[None]) for each in spectra]  # each is contiguous more often than all are
        peak = max(max(floats.max(), -floats.min()) for floats in (each.view(np.float32) for each in rows))
        self.gain = 2.0 ** -math.frexp(max(peak, 1e-30))[1]  # keeps squares in range
        self.block_powers = np.zeros((self.blocks, self.frames), np.float32)
        """Of `gain` × spectra, summed over the channels and the bins of each block."""
        for row, each in enumerate(rows):
            self.each_block(spatial.pack, each, row, self.gain, self.block_powers)
        values, vectors = self._principal_axes(self._covariances(np.ones((1, self.frames)), channels)[0])
        level = values[:, 0].clip(0) + 1e-20
        deviations = np.sqrt(np.maximum(values, WEAKEST_DIRECTION * level[:, None]))[:, None]
        self.whitening = unstacked((vectors / deviations).conj().swapaxes(1, 2))
        self.colouring = unstacked(vectors * deviations)
        self.each_block(spatial.transform, self.whitening, np.empty((0, 0), np.float32))
        self.bin_weights = bin_weights(level).astype(np.float32)
        """Each bin's weight in a mean over bins."""

    def _principal_axes(self, covariances: Matrices) -> tuple[Array, Array]:
        return principal_axes(covariances, self.size)

    def part(self, span: slice) -> Self:
        """A copy of these frames alone, with the same whitening."""
        part, packed = copy(self), self._packed[:, :, span]
        part._packed, part.frames = aligned(packed.shape), packed.shape[2]
        part._packed[:] = packed
        return part

    def each_block(self, kernel: Callable[..., None], *arguments: object, bins: int | None = None) -> None:
        """Have the threads run `kernel(packed, *arguments, first, last)` over all bins, or the lowest."""
        share(partial(kernel, self._packed, *arguments), -(-min(self.bins, bins or self.bins) // LANES))

    def covariances(self, weights: Array) -> Array:
        """mean(weights[k] x xᴴ) of the whitened spectra, (k, row, column, bin), for (k, frame) weights."""
        return self._covariances(weights, self.size)

    def _covariances(self, weights: Array, size: int) -> Array:
        weights = np.ascontiguousarray(np.atleast_3d(weights), np.float32)
        out = np.empty((len(weights), size, size, self.bins), np.complex64)
        self.each_block(spatial.covariances, weights, out)
        return out
