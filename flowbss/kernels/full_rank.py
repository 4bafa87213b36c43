"""The E steps of the models that give each source a full-rank spatial covariance in every bin.

`packed` is laid out as in `flowbss.kernels.spatial`. `covariances` are complex64 (source, row, column, bin),
and values for each time-frequency point are float32 (source, frame, bin).
"""

import numpy as np

from flowbss.arrays import Array
from flowbss.kernels.compiler import inner, kernel, no_unrolling
from flowbss.kernels.lanes import (
    LANES,
    conj,
    join,
    larger,
    load,
    power,
    put,
    real,
    spread,
    sqrt,
    store,
    take,
    total,
)
from flowbss.kernels.scratch import clear, room

LOADING = 1e-5  # added to a covariance's diagonal, as a share of its mean
TINY = 1e-12
TILE = 16  # frames whose matrices are inverted together, and stay in the cache


@inner
def invert_cholesky(matrices: Array) -> None:
    """Overwrite the lower triangle of each matrix A = L Lᴴ with L⁻¹, the inverse of its Cholesky factor.

    `matrices` is (row, column, matrix, real/imaginary, lane). The inner loops run over the matrices, so that
    the processor need not wait for each square root.
    """
    no_unrolling()
    size, count = matrices.shape[1:3]
    floors = room((count, LANES))
    for n in range(count):
        floor = spread(TINY)
        for i in range(size):
            floor += load(matrices, (i, i, n, 0)) * spread(LOADING / size)
        store(floors, (n,), floor)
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


@inner
def unit_roots(covariances: Array, block: int, roots: Array, scales: Array) -> None:
    """For each covariance B: the `roots` L⁻¹, and the factor that makes |L⁻¹ x|² that of det B = 1."""
    no_unrolling()
    count, size = covariances.shape[:2]
    for k in range(count):
        for i in range(size):
            for j in range(i + 1):
                put(roots, i, j, k, load(covariances, (k, i, j, block * LANES)))
    invert_cholesky(roots)
    for k in range(count):
        for lane in range(LANES):
            determinant = 1.0
            for i in range(size):
                determinant *= roots[i, i, k, 0, lane]
            scales[k, lane] = determinant ** (-2 / size)


@kernel
def cacgmm_e_step(
    packed: Array, covariances: Array, priors: Array, posteriors: Array, weights: Array, first: int, last: int
) -> None:
    """The E step of the complex angular central Gaussian mixture model (Ito, Araki and Nakatani, 2016).

    With q = xᴴ B⁻¹ x, for spatial covariances B scaled to det B = 1, it writes posteriors ∝ priors / q^size
    and weights = posteriors / q. The M step is the covariance of x under those weights.
    """
    no_unrolling()
    count, size = covariances.shape[:2]
    roots = room((size, size, count, 2, LANES))
    scales = room((count, LANES))
    near = room((count, 2, LANES))
    for block in range(first, last):
        f = block * LANES
        unit_roots(covariances, block, roots, scales)
        for t in range(packed.shape[2]):
            closest = spread(TINY)
            for k in range(count):
                if not total(load(priors, (k, t, f))):  # in a conversation, most people are silent
                    store(near, (k, 0), spread(0))
                    continue
                q = spread(0)
                for i in range(size):
                    y = join(spread(0), spread(0))
                    for j in range(i + 1):
                        y += take(roots, i, j, k) * take(packed, block, j, t)
                    q += power(y)
                closeness = spread(1) / (q * load(scales, (k,)) + spread(TINY))
                store(near, (k, 0), closeness)
                closest = larger(closeness, closest)
            summed, shrink = spread(TINY), spread(1) / closest  # keeps the powers in range
            for k in range(count):
                odds, ratio = load(priors, (k, t, f)), load(near, (k, 0)) * shrink
                for _ in range(size):
                    odds *= ratio
                store(near, (k, 1), odds)
                summed += odds
            shrink = spread(1) / summed
            for k in range(count):
                store(posteriors, (k, t, f), load(near, (k, 1)) * shrink)
                store(weights, (k, t, f), load(near, (k, 1)) * shrink * load(near, (k, 0)))


@kernel
def local_gaussian_solve(
    packed: Array, covariances: Array, variances: Array, solved: Array, first: int, last: int
) -> None:
    """solved = C⁻¹ x, as (row, frame, bin), where C = Σ variances[k] covariances[k]."""
    no_unrolling()
    count, size = covariances.shape[:2]
    frames = packed.shape[2]
    roots, vectors, near, heard = _tile(count, size)
    for block in range(first, last):
        for start in range(0, frames, TILE):
            _solve_tile(packed, covariances, variances, block, start, roots, vectors, near, heard)
            for i in range(size):
                for t in range(min(TILE, frames - start)):
                    store(solved, (i, start + t, block * LANES), take(vectors, 1, i, t))


@kernel
def local_gaussian_e_step(
    packed: Array,
    covariances: Array,
    variances: Array,
    observed: Array,
    expected: Array,
    gradients: Array,
    first: int,
    last: int,
) -> None:
    """The E step of the local Gaussian model (Duong, Vincent and Gribonval, 2010).

    The mixture x has the covariance C = Σ variances[k] covariances[k], and u = C⁻¹ x. The results are
    observed[k] = uᴴ covariances[k] u; expected[k] = tr(C⁻¹ covariances[k]), which is the mean of that under
    the model; and gradients[k] = the mean over frames of variances[k] (u uᴴ − C⁻¹). There may be fewer of
    each than there are classes. Where a variance is zero, the first two may be left at zero.
    """
    no_unrolling()
    count, size = gradients.shape[:2]
    frames = packed.shape[2]
    roots, vectors, near, heard = _tile(len(covariances), size)
    pair = room((2, 1, TILE, 2, LANES))  # one entry of u uᴴ, and of C⁻¹
    sums, forms = room((count, size, size, 2, LANES)), room((2, count, TILE, LANES))
    for block in range(first, last):
        f = block * LANES
        clear(sums)
        for start in range(0, frames, TILE):
            _solve_tile(packed, covariances, variances, block, start, roots, vectors, near, heard)
            span = min(TILE, frames - start)
            clear(forms)
            for i in range(size):
                for j in range(i + 1):
                    for t in range(span):
                        entry = join(spread(0), spread(0))
                        for m in range(i, size):
                            entry += conj(take(roots, m, i, t)) * take(roots, m, j, t)
                        put(pair, 0, 0, t, take(vectors, 1, i, t) * conj(take(vectors, 1, j, t)))
                        put(pair, 1, 0, t, entry)
                    for k in range(count):
                        covariance = conj(load(covariances, (k, i, j, f))) * spread(1 if i == j else 2)
                        gradient = take(sums, k, i, j)
                        for t in range(span * heard[k]):
                            outer, inverse = take(pair, 0, 0, t), take(pair, 1, 0, t)
                            store(forms, (0, k, t), load(forms, (0, k, t)) + real(outer * covariance))
                            store(forms, (1, k, t), load(forms, (1, k, t)) + real(inverse * covariance))
                            gradient += (outer - inverse) * load(near, (k, t))
                        put(sums, k, i, j, gradient)
            for k in range(count):
                for t in range(span):
                    store(observed, (k, start + t, f), larger(load(forms, (0, k, t)), spread(0)))
                    store(expected, (k, start + t, f), larger(load(forms, (1, k, t)), spread(TINY)))
        for k in range(count):
            for i in range(size):
                for j in range(i + 1):
                    store(gradients, (k, j, i, f), conj(take(sums, k, i, j)) * spread(1 / frames))
                    store(gradients, (k, i, j, f), take(sums, k, i, j) * spread(1 / frames))


@inner
def _tile(count: int, size: int) -> tuple[Array, Array, Array, Array]:
    """Room for L⁻¹; for L⁻¹ x and u; for the variances; and for who is heard."""
    return (
        room((size, size, TILE, 2, LANES)),
        room((2, size, TILE, 2, LANES)),
        room((count, TILE, LANES)),
        np.empty(count, np.bool_),
    )


@inner
def _solve_tile(
    packed: Array,
    covariances: Array,
    variances: Array,
    block: int,
    start: int,
    roots: Array,
    vectors: Array,
    near: Array,
    heard: Array,
) -> None:
    """Fill a `_tile` for the frames from `start` on. Classes that are silent in all of them cost nothing."""
    no_unrolling()
    count, size = covariances.shape[:2]
    f, span, zero = block * LANES, min(TILE, packed.shape[2] - start), join(spread(0), spread(0))
    for k in range(count):
        loudest = spread(0)
        for t in range(TILE):
            store(near, (k, t), load(variances, (k, start + min(t, span - 1), f)))
            loudest = larger(load(near, (k, t)), loudest)
        heard[k] = total(loudest) > 0
    for i in range(size):
        for j in range(i + 1):
            for t in range(TILE):
                put(roots, i, j, t, zero)
            for k in range(count):
                covariance = load(covariances, (k, i, j, f))
                for t in range(TILE * heard[k]):
                    put(roots, i, j, t, take(roots, i, j, t) + covariance * load(near, (k, t)))
    invert_cholesky(roots)
    for i in range(size):
        for t in range(span):
            entry = zero
            for j in range(i + 1):
                entry += take(roots, i, j, t) * take(packed, block, j, start + t)
            put(vectors, 0, i, t, entry)
    for i in range(size):
        for t in range(span):
            entry = zero
            for j in range(i, size):
                entry += conj(take(roots, j, i, t)) * take(vectors, 0, j, t)
            put(vectors, 1, i, t, entry)


@kernel
def correlate(packed: Array, signal: Array, out: Array, first: int, last: int) -> None:
    """out[row, bin] = the mean over frames of signal x[row]*, for a (frame, bin) signal."""
    mean = spread(1 / len(signal))
    for block in range(first, last):
        for i in range(len(out)):
            summed = join(spread(0), spread(0))
            for t in range(len(signal)):
                summed += load(signal, (t, block * LANES)) * mean * conj(take(packed, block, i, t))
            store(out, (i, block * LANES), summed)
