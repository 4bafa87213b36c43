"""A source's shape: its covariance between whitened channels. Shapes are (source, row, column, bin)."""

import numpy as np

from flowbss.arrays import Array, Spectra
from flowbss.separation.demixing.demixer import Demixer
from flowbss.separation.demixing.settings import MOST_COMPONENTS

SPHERE = 1e-5  # every direction keeps this share of a shape, so that rounding cannot make one negative


def whitened(mixture: Spectra) -> tuple[Demixer, Array]:
    """The mixture's principal components, and their total power at each (frame, bin), never zero."""
    size = min(len(mixture), MOST_COMPONENTS)
    demixer = Demixer(mixture, size, size)
    return demixer, demixer.point_powers().sum(axis=0) + 1e-9


def traces(shapes: Array) -> Array:
    """(source, 1, bin), never zero."""
    return np.einsum("kiif->kf", shapes).real.clip(1e-20)[:, None]


def normalised(shapes: Array) -> Array:
    """Hermitian, positive definite, and with a trace of about one."""
    sphere = np.eye(shapes.shape[1], dtype=np.float32)[:, :, None] * SPHERE
    both = shapes + shapes.conj().swapaxes(1, 2)
    return np.ascontiguousarray(both * (0.5 / traces(shapes))[:, None] + sphere)
