"""Sums over frames, and the local source model, which several methods share."""

import numpy as np

from flowbss.arrays import Array, Matrices, Spectra
from flowbss.kernels import points
from flowbss.numerics.matrices import adjoint, stacked, unstacked
from flowbss.numerics.spectra import by_frame


def correlations(left: Spectra, right: Spectra, gain: float = 1) -> Matrices:
    """The sum over frames of left rightᴴ, with both multiplied by `gain` first."""
    out = np.zeros((len(left), len(right), left.shape[1]), np.complex64)
    points.correlate(by_frame(left), by_frame(right), float(gain), out)
    return out


def regression(targets: Spectra, inputs: Spectra) -> Matrices:
    """The filters that make `inputs` most like `targets`. Both are of a level near one."""
    products = stacked(correlations(inputs, inputs))
    loading = 1e-6 * np.einsum("fmm->f", products).real / len(inputs) + 1e-20
    products += loading[:, None, None] * np.eye(len(inputs))
    return np.ascontiguousarray(
        adjoint(unstacked(np.linalg.solve(products, stacked(correlations(inputs, targets)))))
    )


def local_weights(powers: Array, reach: int, floor: float) -> Array:
    """Inverse variances (source, frame, bin), for a model that is local in frequency.

    A point's variance is its source's power against that bin's mean, averaged over the bins within `reach`.
    """
    out = np.empty_like(powers)
    points.inverse_variances(powers, 1 / (powers.mean(axis=1) + 1e-30), reach, float(floor), out)
    return out
