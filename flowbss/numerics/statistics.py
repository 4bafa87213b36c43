"""Correlations over frames, least-squares filters, and the source model that is local in frequency."""

import numpy as np

from flowbss.arrays import Array, Matrices, Spectra
from flowbss.kernels import points
from flowbss.numerics.matrices import adjoint, stacked, unstacked
from flowbss.numerics.spectra import by_frame


def correlations(left: Spectra, right: Spectra, gain: float = 1) -> Matrices:
    """The cross-correlation in each bin, (left, right, bin): the sum over frames of left rightᴴ.

    Both are multiplied by `gain` first, which can keep the products within float32's range.
    """
    out = np.zeros((len(left), len(right), left.shape[1]), np.complex64)
    points.correlate(by_frame(left), by_frame(right), float(gain), out)
    return out


def regression(targets: Spectra, inputs: Spectra) -> Matrices:
    """The least-squares filters (target, input, bin) that predict `targets` from `inputs`.

    Both must be scaled to a level near one.
    """
    products = stacked(correlations(inputs, inputs))
    loading = 1e-6 * np.einsum("fmm->f", products).real / len(inputs) + 1e-20
    products += loading[:, None, None] * np.eye(len(inputs))
    return np.ascontiguousarray(
        adjoint(unstacked(np.linalg.solve(products, stacked(correlations(inputs, targets)))))
    )


def local_weights(powers: Array, half_width: int, floor: float) -> Array:
    """Inverse variances for a source model that is local in frequency. All arrays are (source, frame, bin).

    A point's variance is its power divided by the source's mean power in that bin, averaged over `half_width`
    bins on either side, plus `floor`.
    """
    out = np.empty_like(powers)
    points.inverse_variances(powers, 1 / (powers.mean(axis=1) + 1e-30), half_width, float(floor), out)
    return out
