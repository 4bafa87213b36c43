"""Linear algebra on one small matrix for each bin, shaped (row, column, bin).

The bins come last, so that NumPy's inner loops are long.
"""

import numpy as np

from flowbss.arrays import Array, Matrices
from flowbss.threads import share

BINS_AT_ONCE = 64  # with 64 channels, all bins in double precision would take most of a gigabyte
_COFACTOR_SIGNS = np.array([[1, -1], [-1, 1]], np.float32)[:, :, None]


def identity(size: int, bins: int) -> Matrices:
    return np.repeat(np.eye(size, dtype=np.complex64)[:, :, None], bins, axis=2)


def adjoint(matrices: Matrices) -> Matrices:
    return matrices.conj().swapaxes(0, 1)


def product(left: Matrices, right: Matrices) -> Matrices:
    total = left[:, 0, None] * right[0]
    for inner in range(1, len(right)):
        total += left[:, inner, None] * right[inner]
    return total


def stacked(matrices: Matrices) -> Array:
    """As (bin, row, column) in double precision, for `numpy.linalg`."""
    return np.moveaxis(matrices, -1, 0).astype(np.complex128)


def unstacked(stack: Array) -> Matrices:
    return np.ascontiguousarray(np.moveaxis(stack, 0, -1), dtype=np.complex64)


def row_norms(matrices: Matrices) -> Array:
    """Shaped (row, 1, bin), and never zero."""
    return np.sqrt((matrices.real**2 + matrices.imag**2).sum(axis=1, keepdims=True) + 1e-30)


def orthonormal(matrices: Matrices) -> Matrices:
    """The nearest unitary matrices, (W Wᴴ)^-½ W: symmetric decorrelation."""
    if len(matrices) > 2:
        left, _, right = np.linalg.svd(stacked(matrices))
        return unstacked(left @ right)
    if len(matrices) == 2:
        # For W = U diag(s₁, s₂) Vᴴ, this adds U diag(s₂, s₁) Vᴴ.
        (a, b), (c, d) = matrices
        phase = np.sign(a * d - b * c)
        phase[phase == 0] = 1
        matrices = matrices + phase * (matrices[::-1, ::-1].conj() * _COFACTOR_SIGNS)
    norms = row_norms(matrices)
    unitary = matrices * (1 / norms)
    return unitary if norms.min() > 1e-12 else np.where(norms > 1e-12, unitary, identity(len(matrices), 1))


def principal_axes(covariances: Matrices, count: int) -> tuple[Array, Array]:
    """The `count` largest eigenvalues (bin, axis) and their vectors (bin, row, axis), in double precision."""
    if len(covariances) == 2:  # LAPACK's overhead for each matrix would be ten times this
        (a, b), (_, d) = covariances.astype(np.complex128)
        middle, gap = (a.real + d.real) / 2, (a.real - d.real) / 2
        radius, angle = np.hypot(gap, np.abs(b)), np.arctan2(np.abs(b), gap) / 2
        phase = np.exp(-1j * np.angle(b))
        vectors = np.array([[np.cos(angle), -np.sin(angle)], [phase * np.sin(angle), phase * np.cos(angle)]])
        values = np.stack([middle + radius, middle - radius], axis=1)
        return values[:, :count], np.moveaxis(vectors[:, :count], -1, 0)
    size, _, bins = covariances.shape
    values, vectors = np.empty((bins, count)), np.empty((bins, size, count), np.complex128)

    def decompose(first: int, last: int) -> None:
        for start in range(first, last, BINS_AT_ONCE):
            span = slice(start, min(start + BINS_AT_ONCE, last))
            powers, axes = np.linalg.eigh(stacked(covariances[:, :, span]))
            values[span], vectors[span] = powers[:, -count:], axes[:, :, -count:]

    share(decompose, bins)
    return values[:, ::-1], vectors[:, :, ::-1]


def log_determinants(matrices: Matrices) -> Array:
    """log |det| in each bin."""
    if len(matrices) == 2:
        (a, b), (c, d) = matrices
        return np.log(np.abs(a * d - b * c) + 1e-30)
    return np.linalg.slogdet(stacked(matrices))[1]
