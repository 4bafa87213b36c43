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
DIFFUSE, POINTED = 0.3, 0.5
LEAST_KEPT = 0.02


def smoothed(values: Array, grid: Grid, axis: int) -> Array:
    """The running mean over frequency."""
    return uniform_filter1d(values, grid.bins(SMOOTHING_HERTZ), axis=axis)


def at_microphones(white: NoiseWhitened, covariances: Array) -> Array:
    """From the (k, row, column, bin) covariances of whitened spectra to the layout of this module."""
    return np.moveaxis(white.at_microphones(covariances), -1, 1)


def noise_coherence(white: NoiseWhitened, grid: Grid) -> Array:
    """Smoothed, or whitening by it would print the noise's own reflections on every signature.

    Where nobody pauses, the lulls hold the talkers. Their directions then lie in the imaginary part, which
    diffuse sound does not have, and that part is left out. Noise from one place, as a machine's, would make
    all talkers look alike for being elsewhere, so the coherence of the speech is averaged in.
    """
    coherence = _plain_coherence(white, grid)
    if not (share := _pointedness(coherence) / 2):
        return coherence
    speech = at_microphones(white, white.covariances((white.presence() / white.power)[None]))[0]
    speech /= np.einsum("fii->f", speech).real[:, None, None].clip(1e-20)
    return coherence + np.float32(share) * (smoothed(speech, grid, axis=0) - coherence)


def _plain_coherence(white: NoiseWhitened, grid: Grid) -> Array:
    coherence = smoothed(at_microphones(white, identity(white.size, white.bins)[None])[0], grid, axis=0)
    coherence.imag *= white.steadiness
    return coherence


def pointedness(white: NoiseWhitened, grid: Grid) -> float:
    """From 0 for diffuse noise to 1 for noise from one place, by the imaginary part's share."""
    return _pointedness(_plain_coherence(white, grid))


def _pointedness(coherence: Array) -> float:
    pairs = coherence[:, *np.triu_indices(coherence.shape[1], 1)]
    share = np.linalg.norm(pairs.imag) / (np.linalg.norm(pairs) + 1e-20)
    return float(np.interp(share, (DIFFUSE, POINTED), (0, 1)))


def less_noise(covariances: Array, noise: Array) -> Array:
    """Whitened (k, row, column, bin) covariances, less so much (k, bin) noise in every direction."""
    values, vectors = np.linalg.eigh(np.moveaxis(covariances, -1, 1))
    kept = np.maximum(values - noise[..., None], LEAST_KEPT * values)[..., None, :]
    return np.moveaxis((vectors * kept) @ vectors.conj().swapaxes(2, 3), 1, -1).astype(np.complex64)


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
