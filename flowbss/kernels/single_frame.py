"""The steps of the full-rank spatial models for one frame at a time, as a live graph needs them.

Complex arrays are float32 (row, column, block, real/imaginary, lane), and hold only their lower triangle. A
frame is one row. Values for each bin are float32 (block, lane). Several classes lie along a first axis.
"""

import numpy as np

from flowbss.arrays import Array
from flowbss.kernels.compiler import kernel
from flowbss.kernels.full_rank import TINY, invert_cholesky
from flowbss.kernels.lanes import LANES, conj, join, load, power, put, real, spread, store, take
from flowbss.kernels.scratch import clear, room


def in_lanes(matrices: Array) -> Array:
    """From complex (row, column, bin), with whole blocks of bins."""
    parts = np.ascontiguousarray(matrices, np.complex64).view(np.float32)
    return np.ascontiguousarray(parts.reshape(*matrices.shape[:2], -1, LANES, 2).swapaxes(3, 4))


@kernel
def gather(sums: Array, frame: Array, weights: Array, kept: Array) -> None:
    """sums = kept × sums + weights × x xᴴ."""
    for i in range(len(sums)):
        for j in range(i + 1):
            for n in range(len(weights)):
                outer = take(frame, 0, i, n) * conj(take(frame, 0, j, n))
                put(sums, i, j, n, take(sums, i, j, n) * load(kept, (n,)) + outer * load(weights, (n,)))


@kernel
def factorise(
    sums: Array, guess: Array, trust: float, least: float, covariance: Array, roots: Array, sizes: Array
) -> None:
    """covariance = sums + (trust + least × tr sums) × guess, scaled to the trace of one that `guess` has.

    `roots` gets the inverse of its Cholesky factor, and `sizes` the geometric mean of its eigenvalues.
    """
    size = len(sums)
    for n in range(len(sizes)):
        trace = spread(0)
        for i in range(size):
            trace += real(take(sums, i, i, n))
        weight = spread(trust) + spread(least) * trace
        shrink = spread(1) / (trace + weight)
        for i in range(size):
            for j in range(i + 1):
                entry = (take(sums, i, j, n) + take(guess, i, j, n) * weight) * shrink
                put(covariance, i, j, n, entry)
                put(roots, i, j, n, entry)
    invert_cholesky(roots)
    for n in range(len(sizes)):
        for lane in range(LANES):
            determinant = 1.0
            for i in range(size):
                determinant *= roots[i, i, n, 0, lane]
            sizes[n, lane] = determinant ** (-2 / size)


@kernel
def distances(roots: Array, frame: Array, out: Array) -> None:
    """out[k] = xᴴ covariance[k]⁻¹ x."""
    for k in range(len(out)):
        own = roots[k]
        for n in range(out.shape[1]):
            summed = spread(TINY)
            for i in range(len(own)):
                y = join(spread(0), spread(0))
                for j in range(i + 1):
                    y += take(own, i, j, n) * take(frame, 0, j, n)
                summed += power(y)
            store(out, (k, n), summed)


@kernel
def wiener(covariances: Array, variances: Array, frame: Array, images: Array) -> None:
    """Share out the first channel by a multichannel Wiener filter. `images` is complex64 (class, bin)."""
    size, blocks = covariances.shape[2:4]
    roots = room((size, size, blocks, 2, LANES))
    clear(roots)
    for k in range(len(images)):
        own = covariances[k]
        for i in range(size):
            for j in range(i + 1):
                for n in range(blocks):
                    put(roots, i, j, n, take(roots, i, j, n) + take(own, i, j, n) * load(variances, (k, n)))
    invert_cholesky(roots)
    solved = room((2, size, blocks, 2, LANES))  # L⁻¹ x, and then C⁻¹ x
    for n in range(blocks):
        for i in range(size):
            entry = join(spread(0), spread(0))
            for j in range(i + 1):
                entry += take(roots, i, j, n) * take(frame, 0, j, n)
            put(solved, 0, i, n, entry)
        for i in range(size):
            entry = join(spread(0), spread(0))
            for j in range(i, size):
                entry += conj(take(roots, j, i, n)) * take(solved, 0, j, n)
            put(solved, 1, i, n, entry)
    for k in range(len(images)):
        own = covariances[k]
        for n in range(blocks):
            entry = join(spread(0), spread(0))
            for i in range(size):
                entry += conj(take(own, i, 0, n)) * take(solved, 1, i, n)
            store(images, (k, n * LANES), entry * load(variances, (k, n)))
