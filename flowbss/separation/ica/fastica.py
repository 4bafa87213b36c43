"""FastICA on an instantaneous mixture (Hyvärinen, 1999)."""

import numpy as np

from flowbss.arrays import Array
from flowbss.separation.ica.variants import Form, Nonlinearity
from flowbss.separation.ica.whitening import Whitened


def fastica(
    white: Whitened, form: Form, nonlinearity: Nonlinearity, iterations: int, tolerance: float, seed: int
) -> tuple[Array, bool]:
    """An orthogonal (source, component) matrix, and whether it converged."""

    def settle(filters: Array, free: Array) -> tuple[Array, bool]:
        """Iterate within the space that the orthonormal rows of `free` span."""
        filters = _orthonormal(filters @ free.T) @ free
        for _ in range(iterations):
            products, slopes = white.moments(filters, nonlinearity)
            before, filters = filters, _orthonormal((products - slopes[:, None] * filters) @ free.T) @ free
            if np.abs(1 - np.abs(np.vecdot(before, filters))).max() < tolerance:
                return filters, True
        return filters, False

    start = np.random.default_rng(seed).normal(size=(white.size, white.size))
    free = np.eye(white.size)
    if form == "Symmetric":
        return settle(start, free)
    found, converged = np.empty((0, white.size)), True
    for guess in start:
        row, settled = settle(guess[None], free)
        found, converged = np.concatenate([found, row]), converged and settled
        free = np.linalg.svd(found)[2][len(found) :]
    return found, converged


def _orthonormal(rows: Array) -> Array:
    """(W Wᵀ)^(-1/2) W, in a form that holds for a singular W too."""
    left, _, right = np.linalg.svd(rows, full_matrices=False)
    return left @ right
