"""Spatial covariance matrices: each source's covariance between the whitened channels, in each bin.

They describe where a source is and how it reverberates. Arrays of them are (source, row, column, bin).
"""

import numpy as np

from flowbss.arrays import Array, Spectra
from flowbss.limits import MOST_COMPONENTS
from flowbss.separation.demixing.demixer import Demixer

LOADING = 1e-5  # diagonal loading, so that rounding cannot make an eigenvalue negative


def whitened(mixture: Spectra) -> tuple[Demixer, Array]:
    """The mixture's principal components, and their total power at each (frame, bin), never zero."""
    size = min(len(mixture), MOST_COMPONENTS)
    demixer = Demixer(mixture, size, size)
    return demixer, demixer.point_powers().sum(axis=0) + 1e-9


def traces(covariances: Array) -> Array:
    """The trace of each covariance, (source, 1, bin), floored above zero."""
    return np.einsum("kiif->kf", covariances).real.clip(1e-20)[:, None]


def normalised(covariances: Array) -> Array:
    """The covariances made Hermitian and positive definite, with a trace of about one."""
    loading = np.eye(covariances.shape[1], dtype=np.float32)[:, :, None] * LOADING
    both = covariances + covariances.conj().swapaxes(1, 2)
    return np.ascontiguousarray(both * (0.5 / traces(covariances))[:, None] + loading)


def positive_definite(covariances: Array) -> Array:
    """Which `normalised` covariances are, by the pivots of Gaussian elimination: (source, 1, bin)."""
    rest, sound = covariances, np.ones(traces(covariances).shape, bool)
    while rest.shape[1]:
        pivots = rest[:, :1, 0].real
        sound &= pivots > LOADING / 2
        column = rest[:, 1:, 0] * (1 / np.where(sound, pivots, np.inf))
        rest = rest[:, 1:, 1:] - column[:, :, None] * rest[:, None, 0, 1:]
    return sound
