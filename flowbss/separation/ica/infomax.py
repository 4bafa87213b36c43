"""Maximum-likelihood ICA (Bell and Sejnowski, 1995; MacKay, 2002), for sources of density 1 / (π cosh y)."""

import numpy as np

from flowbss.arrays import Array
from flowbss.separation.ica.whitening import BLOCK, Whitened

LEAST_CURVATURE = 0.05  # keeps a step uphill, and bounded, near a saddle point
MOST_HALVINGS = 12
ROUNDING = 1e-6  # of the log-likelihood, which is worked out in float32


def infomax(white: Whitened, iterations: int, tolerance: float, seed: int) -> tuple[Array, bool]:
    """A (source, component) matrix, and whether it converged."""
    filters: Array = np.linalg.qr(np.random.default_rng(seed).normal(size=(white.size, white.size)))[0]
    likelihood = log_likelihood(white, filters)
    for _ in range(iterations):
        products, slopes = white.moments(filters, "Tanh")
        gradient = np.eye(white.size) - products @ filters.T
        if np.abs(gradient).max() < tolerance:
            return filters, True
        step = _over_curvature(gradient, slopes[:, None] * np.vecdot(filters, filters)) @ filters
        for halvings in range(MOST_HALVINGS):
            trial = filters + step / 2**halvings
            if (reached := log_likelihood(white, trial)) > likelihood - ROUNDING:
                filters, likelihood = trial, reached
                break
        else:
            break
    return filters, False


def log_likelihood(white: Whitened, filters: Array) -> float:
    """The mean log-likelihood of a sample, up to a constant."""
    filters, total = filters.astype(np.float32), 0.0
    samples = white.components.shape[1]
    for start in range(0, samples, BLOCK):
        magnitudes = np.abs(filters @ white.components[:, start : start + BLOCK])
        total += (magnitudes + np.log1p(np.exp(-2 * np.minimum(magnitudes, 20)))).sum(
            dtype=np.float64
        )  # log 2 cosh
    return np.linalg.slogdet(filters.astype(np.float64))[1] - total / samples


def _over_curvature(gradient: Array, curvature: Array) -> Array:
    """Newton's step for independent sources, where entries (i, j) and (j, i) are coupled only to each other.

    Their Hessian is [[c_ij, 1], [1, c_ji]], with c_ij = E[g′(y_i)] E[y_j²].
    """
    least = (curvature + curvature.T - np.hypot(curvature - curvature.T, 2)) / 2
    curvature = curvature + np.maximum(LEAST_CURVATURE - least, 0)
    step = (curvature.T * gradient - gradient.T) / (curvature * curvature.T - 1)
    # E[y tanh y] should be 1, and grows with a power of the scale between 1 and 2.
    np.fill_diagonal(step, (1 - np.diag(gradient)) ** -0.75 - 1)
    return step
