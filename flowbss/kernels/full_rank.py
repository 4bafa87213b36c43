"""The E steps of the models that give each source a full-rank spatial covariance in every bin.

`packed` is laid out as in `flowbss.kernels.spatial`. `covariances` are complex64 (source, row, column, bin),
and values for each time-frequency point are float32 (source, frame, bin).
"""

from typing import Any

import numpy as np

from flowbss.arrays import Array
from flowbss.kernels.compiler import kernel
from flowbss.kernels.lanes import LANES, conj, imag, join, larger, load, power, real, spread, sqrt, store

LOADING = 1e-5  # added to a covariance's diagonal, as a share of its mean
TINY = 1e-12


@kernel
def invert_cholesky(matrices: Array) -> None:
    """Overwrite the lower triangle of each matrix A = L Lᴴ with L⁻¹, the inverse of its Cholesky factor.

    `matrices` is (row, column, matrix, real/imaginary, lane). The inner loops run over the matrices, so that
    the processor need not wait for each square root.
    """
    size, count = matrices.shape[1:3]
    floors = np.full((count, LANES), TINY, np.float32)
    for i in range(size):
        for n in range(count):
            store(floors, (n,), load(floors, (n,)) + load(matrices, (i, i, n, 0)) * spread(LOADING / size))
    for i in range(size):
        for j in range(i - 1, -1, -1):  # row i of L, from the rows of L⁻¹ above it
            for n in range(count):
                entry = join(spread(0), spread(0))
                for m in range(j + 1):
                    entry += take(matrices, i, m, n) * conj(take(matrices, j, m, n))
                put(matrices, i, j, n, entry)
        for n in range(count):
            pivot = load(matrices, (i, i, n, 0)) + load(floors, (n,))
            for j in range(i):
                pivot -= power(take(matrices, i, j, n))
            put(matrices, i, i, n, join(spread(1) / sqrt(larger(pivot, load(floors, (n,)))), spread(0)))
        for j in range(i):  # row i of L⁻¹
            for n in range(count):
                entry = join(spread(0), spread(0))
                for m in range(j, i):
                    entry -= take(matrices, i, m, n) * take(matrices, m, j, n)
                put(matrices, i, j, n, entry * load(matrices, (i, i, n, 0)))


@kernel
def take(array: Array, i: int, j: int, n: int) -> Any:
    """Complex lanes from an array whose last axes are (real/imaginary, lane)."""
    return join(load(array, (i, j, n, 0)), load(array, (i, j, n, 1)))


@kernel
def put(array: Array, i: int, j: int, n: int, value: Any) -> None:
    store(array, (i, j, n, 0), real(value))
    store(array, (i, j, n, 1), imag(value))


@kernel
def cacgmm_e_step(
    packed: Array, covariances: Array, priors: Array, posteriors: Array, weights: Array, first: int, last: int
) -> None:
    """The E step of the complex angular central Gaussian mixture model (Ito, Araki and Nakatani, 2016).

    With q = xᴴ B⁻¹ x, for spatial covariances B scaled to det B = 1, it writes posteriors ∝ priors / q^size
    and weights = posteriors / q. The M step is the covariance of x under those weights.
    """
    count, size = covariances.shape[:2]
    roots = np.empty((size, size, count, 2, LANES), np.float32)
    scales = np.empty((count, LANES), np.float32)
    near = np.empty((count, 2, LANES), np.float32)
    for block in range(first, last):
        f = block * LANES
        for k in range(count):
            for i in range(size):
                for j in range(i + 1):
                    put(roots, i, j, k, load(covariances, (k, i, j, f)))
        invert_cholesky(roots)
        for k in range(count):
            for lane in range(LANES):
                determinant = 1.0
                for i in range(size):
                    determinant *= roots[i, i, k, 0, lane]
                scales[k, lane] = determinant ** (-2 / size)
        for t in range(packed.shape[2]):
            closest = spread(0)
            for k in range(count):
                q = spread(0)
                for i in range(size):
                    y = join(spread(0), spread(0))
                    for j in range(i + 1):
                        y += take(roots, i, j, k) * take(packed, block, j, t)
                    q += power(y)
                closeness = spread(1) / (q * load(scales, (k,)) + spread(TINY))
                store(near, (k, 0), closeness)
                closest = larger(closeness, closest)
            total, shrink = spread(TINY), spread(1) / closest  # keeps the powers in range
            for k in range(count):
                odds, ratio = load(priors, (k, t, f)), load(near, (k, 0)) * shrink
                for _ in range(size):
                    odds *= ratio
                store(near, (k, 1), odds)
                total += odds
            shrink = spread(1) / total
            for k in range(count):
                store(posteriors, (k, t, f), load(near, (k, 1)) * shrink)
                store(weights, (k, t, f), load(near, (k, 1)) * shrink * load(near, (k, 0)))


@kernel
def local_gaussian_e_step(
    packed: Array,
    covariances: Array,
    variances: Array,
    solved: Array,
    observed: Array,
    expected: Array,
    gradients: Array,
    first: int,
    last: int,
) -> None:
    """The E step of the local Gaussian model (Duong, Vincent and Gribonval, 2010).

    The mixture x has the covariance C = Σ variances[k] covariances[k]. The results are solved = u = C⁻¹ x, as
    (row, frame, bin); observed[k] = uᴴ covariances[k] u; expected[k] = tr(C⁻¹ covariances[k]), which is the
    mean of that under the model; and gradients[k] = the mean over frames of variances[k] (u uᴴ − C⁻¹).
    """
    count, size = covariances.shape[:2]
    frames = packed.shape[2]
    roots = np.empty((size, size, frames, 2, LANES), np.float32)
    vectors = np.empty((2, size, frames, 2, LANES), np.float32)  # L⁻¹ x, and u
    near = np.empty((3, count, frames, LANES), np.float32)  # variances, observed, expected
    pair = np.empty((2, 1, frames, 2, LANES), np.float32)  # one entry of u uᴴ, and of C⁻¹
    zero = join(spread(0), spread(0))
    for block in range(first, last):
        f = block * LANES
        near[1:] = 0
        for k in range(count):
            for t in range(frames):
                store(near, (0, k, t), load(variances, (k, t, f)))
        for i in range(size):
            for j in range(i + 1):
                for k in range(count):
                    covariance = load(covariances, (k, i, j, f))
                    for t in range(frames):
                        entry = take(roots, i, j, t) if k else zero
                        put(roots, i, j, t, entry + covariance * load(near, (0, k, t)))
        invert_cholesky(roots)
        for i in range(size):
            for t in range(frames):
                entry = zero
                for j in range(i + 1):
                    entry += take(roots, i, j, t) * take(packed, block, j, t)
                put(vectors, 0, i, t, entry)
        for i in range(size):
            for t in range(frames):
                entry = zero
                for j in range(i, size):
                    entry += conj(take(roots, j, i, t)) * take(vectors, 0, j, t)
                put(vectors, 1, i, t, entry)
                store(solved, (i, t, f), entry)
            for j in range(i + 1):
                for t in range(frames):
                    entry = zero
                    for m in range(i, size):
                        entry += conj(take(roots, m, i, t)) * take(roots, m, j, t)
                    put(pair, 0, 0, t, take(vectors, 1, i, t) * conj(take(vectors, 1, j, t)))
                    put(pair, 1, 0, t, entry)
                for k in range(count):
                    covariance = conj(load(covariances, (k, i, j, f))) * spread(1 if i == j else 2)
                    gradient = zero
                    for t in range(frames):
                        outer, inverse = take(pair, 0, 0, t), take(pair, 1, 0, t)
                        store(near, (1, k, t), load(near, (1, k, t)) + real(outer * covariance))
                        store(near, (2, k, t), load(near, (2, k, t)) + real(inverse * covariance))
                        gradient += (outer - inverse) * load(near, (0, k, t))
                    store(gradients, (k, j, i, f), conj(gradient) * spread(1 / frames))
                    store(gradients, (k, i, j, f), gradient * spread(1 / frames))
        for k in range(count):
            for t in range(frames):
                store(observed, (k, t, f), larger(load(near, (1, k, t)), spread(0)))
                store(expected, (k, t, f), larger(load(near, (2, k, t)), spread(TINY)))


@kernel
def correlate(packed: Array, signal: Array, out: Array, first: int, last: int) -> None:
    """out[row, bin] = the mean over frames of signal x[row]*, for a (frame, bin) signal."""
    mean = spread(1 / len(signal))
    for block in range(first, last):
        for i in range(len(out)):
            total = join(spread(0), spread(0))
            for t in range(len(signal)):
                total += load(signal, (t, block * LANES)) * mean * conj(take(packed, block, i, t))
            store(out, (i, block * LANES), total)
