"""BSS Eval's SDR, SIR and SAR (Vincent, Gribonval and Févotte, 2006), from correlations alone.

An estimate's target is its projection on the delayed copies of one reference. What the other references'
copies add to that is interference, and the rest is artefacts. So every ratio follows from two shares of the
estimate's energy: that which one reference explains, and that which all of them do.
"""

from typing import NamedTuple

import numpy as np
from scipy.linalg import cholesky, solve_triangular, toeplitz

from flowbss.arrays import Array
from flowbss.metrics.cosines import LEAST_SHARE, decibels

# Delayed copies of a tone, or of equal references, are dependent. The least diagonal load that works is used.
LOADS = (0, 1e-14, 1e-12, 1e-10, 1e-8)


class Ratios(NamedTuple):
    """In dB for every pair: (reference, estimate)."""

    sdr: Array
    sir: Array
    sar: Array


def bss_eval(cosines: Array) -> Ratios:
    """From `Correlations.cosines()`, whose signals are the references and then the estimates."""
    count = len(cosines)
    among, across = cosines[:, :count], cosines[:, count:]
    by_one = np.array([_explained(among[k : k + 1, k : k + 1], across[k : k + 1]) for k in range(count)])
    by_all = np.broadcast_to(_explained(among, across), by_one.shape)
    return Ratios(decibels(by_one), decibels(by_one / by_all.clip(LEAST_SHARE)), decibels(by_all))


def _explained(among: Array, across: Array) -> Array:
    """The share of each estimate's energy that lies in the span of these references' delayed copies."""
    products = across.swapaxes(1, 2).reshape(-1, across.shape[1])
    return (solve_triangular(_factor(among), products, lower=True, check_finite=False) ** 2).sum(axis=0)


def _factor(among: Array) -> Array:
    for load in LOADS[:-1]:
        try:
            return _loaded_factor(among, load)
        except np.linalg.LinAlgError:
            continue
    return _loaded_factor(among, LOADS[-1])


def _loaded_factor(among: Array, load: float) -> Array:
    """The Cholesky factor of the delayed copies' Gram matrix, with `load` added to its diagonal.

    It is computed in place, since for sixteen references the matrix takes half a gigabyte.
    """
    count, _, taps = among.shape
    gram = np.empty((count, taps, count, taps))
    for row, column in np.ndindex(count, count):
        gram[row, :, column] = toeplitz(among[row, column], among[column, row])
    matrix = gram.reshape(count * taps, -1).T
    matrix[np.diag_indices_from(matrix)] += load
    return cholesky(matrix, lower=True, overwrite_a=True, check_finite=False)
