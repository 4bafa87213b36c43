"""Spatial signatures: the covariance between the microphones of some sound, for all bins together.

Every point is scaled to unit length first, so a signature says where a sound came from and not what it was.
Points count by how far they stand above the noise. Covariances here are complex (..., bin, row, column).
"""

import numpy as np
from scipy.ndimage import uniform_filter1d

from flowbss.arrays import Array
from flowbss.enhancement.noise import NoiseWhitened
from flowbss.numerics.grid import Grid
from flowbss.numerics.matrices import identity

SMOOTHING_HERTZ = 250.0  # a direction changes little over this much, and the room's reflections average out
LOADING = 1e-4


def smoothed(values: Array, grid: Grid, axis: int) -> Array:
    """The running mean over frequency."""
    return uniform_filter1d(values, grid.bins(SMOOTHING_HERTZ), axis=axis)


def at_microphones(white: NoiseWhitened, covariances: Array) -> Array:
    """From the (k, row, column, bin) covariances of whitened spectra to the layout of this module."""
    return np.moveaxis(white.at_microphones(covariances), -1, 1)


def noise_coherence(white: NoiseWhitened, grid: Grid) -> Array:
    """Smoothed, or whitening by it would print the noise's own reflections on every signature."""
    return smoothed(at_microphones(white, identity(white.size, white.bins)[None])[0], grid, axis=0)


class Whitening:
    """Makes noise of this coherence equally loud from all sides, which sets directions apart on any array."""

    def __init__(self, coherence: Array) -> None:
        values, vectors = np.linalg.eigh(coherence.astype(np.complex128))
        loaded = values.clip(0) + LOADING * values.mean(axis=1, keepdims=True) + 1e-20
        self._columns = (vectors / np.sqrt(loaded)[:, None]).astype(np.complex64)
        live = values.clip(0) / loaded + 1e-9  # a copied channel adds no direction
        self._even = (live / live.sum(axis=1, keepdims=True)).astype(np.float32)

    def of_points(self, points: Array) -> Array:
        """For (bin, frame, channel) points."""
        return points @ self._columns.conj()

    def of_covariances(self, covariances: Array) -> Array:
        return self._columns.conj().swapaxes(1, 2) @ covariances @ self._columns

    def vectors(self, whitened: Array) -> Array:
        """Whitened covariances as real (..., bin, entry), less what noise of that power would give."""
        rows, columns = np.triu_indices(whitened.shape[-1], 1)
        diagonal = np.einsum("...ii->...i", whitened).real
        pairs = whitened[..., rows, columns] * np.float32(np.sqrt(2))
        diagonal = diagonal - diagonal.sum(axis=-1, keepdims=True) * self._even
        return np.concatenate([diagonal, pairs.real, pairs.imag], axis=-1)
