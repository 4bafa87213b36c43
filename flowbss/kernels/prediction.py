"""Weighted linear prediction of each frame from earlier ones, in every bin.

`packed` is laid out as in `flowbss.kernels.spatial`. The unknowns are numbered tap by tap, and channel by
channel within a tap. Weights are float32 (frame, bin).
"""

import numpy as np

from flowbss.arrays import Array
from flowbss.kernels.compiler import kernel
from flowbss.kernels.lanes import LANES, conj, join, larger, load, power, put, real, spread, sqrt, store, take
from flowbss.kernels.scratch import clear, room

LOADING = 1e-6  # added to each entry of the diagonal, as a share of it
TINY = 1e-12
TILE = 64  # frames whose products and weights stay in the nearest cache


@kernel
def predict(packed: Array, weights: Array, lags: Array, out: Array, first: int, last: int) -> None:
    """out[channel, frame, bin] = the weighted least-squares prediction from the frames so many `lags` back.

    The lags ascend, and are followed by a 0, which stands for the frame that is predicted.
    """
    size, frames = out.shape[:2]
    unknowns = (len(lags) - 1) * size
    near = room((frames + lags[-2], LANES))
    clear(near)
    sums = room((1, unknowns + size, unknowns + size, 2, LANES))
    for block in range(first, last):
        for t in range(frames):
            store(near, (t,), load(weights, (t, block * LANES)))
        _correlate(packed, block, size, near, lags, sums)
        _solve(sums, unknowns)
        _filter(packed, block, sums, lags[:-1], out)


@kernel
def _correlate(packed: Array, block: int, size: int, weights: Array, lags: Array, sums: Array) -> None:
    """sums[0, (a, i), (b, j)] = Σ weights[t] x[i, t − lags[a]] x[j, t − lags[b]]*.

    All pairs of lags with one difference share their products, and differ only in a shift of the weights.
    That halves the work, and the symmetry halves it again.
    """
    frames, zero = packed.shape[2], join(spread(0), spread(0))
    products = room((1, 1, TILE, 2, LANES))
    pairs = np.empty((lags[-2] + 1, len(lags) + 2, 2), np.int64)
    counts = np.zeros(len(pairs), np.int64)
    for a in range(len(lags)):
        for b in range(len(lags)):
            gap = lags[b] - lags[a]
            if gap >= 0 and lags[b] > 0:
                pairs[gap, counts[gap] :, 0], pairs[gap, counts[gap] :, 1] = a, b
                counts[gap] += 1
    clear(sums)
    for i in range(size):
        for j in range(size):
            for start in range(0, frames, TILE):
                for gap in range(j > i, len(pairs)):
                    begin = max(start, gap)
                    span = min(start + TILE, frames) - begin
                    for t in range(span):
                        x = take(packed, block, i, begin + t) * conj(take(packed, block, j, begin + t - gap))
                        put(products, 0, 0, t, x)
                    for n in range(0, counts[gap], 3):  # three at a time, to use each product thrice
                        w0 = begin + lags[pairs[gap, n, 0]]
                        w1 = begin + lags[pairs[gap, n + 1, 0]]
                        w2 = begin + lags[pairs[gap, n + 2, 0]]
                        one = two = three = zero
                        for t in range(span):
                            x = take(products, 0, 0, t)
                            one += x * load(weights, (w0 + t,))
                            two += x * load(weights, (w1 + t,))
                            three += x * load(weights, (w2 + t,))
                        for m, summed in ((n, one), (n + 1, two), (n + 2, three)):
                            if m < counts[gap]:
                                row, column = pairs[gap, m, 0] * size + i, pairs[gap, m, 1] * size + j
                                if row < column:
                                    row, column, summed = column, row, conj(summed)
                                put(sums, 0, row, column, take(sums, 0, row, column) + summed)


@kernel
def _solve(sums: Array, unknowns: int) -> None:
    """Overwrite the last rows, P, with the filters P R⁻¹, by the Cholesky factor L of the rows above, R."""
    for i in range(sums.shape[1]):
        for j in range(min(i, unknowns)):
            entry = take(sums, 0, i, j)
            for m in range(j):
                entry -= take(sums, 0, i, m) * conj(take(sums, 0, j, m))
            put(sums, 0, i, j, entry * real(take(sums, 0, j, j)))
        if i < unknowns:  # the diagonal keeps the inverses of L's
            pivot = real(take(sums, 0, i, i))
            floor = pivot * spread(LOADING) + spread(TINY)
            for j in range(i):
                pivot -= power(take(sums, 0, i, j))
            put(sums, 0, i, i, join(spread(1) / sqrt(larger(pivot + floor, floor)), spread(0)))
    for i in range(unknowns, sums.shape[1]):
        for j in range(unknowns - 1, -1, -1):
            entry = take(sums, 0, i, j)
            for m in range(j + 1, unknowns):
                entry -= take(sums, 0, i, m) * take(sums, 0, m, j)
            put(sums, 0, i, j, entry * real(take(sums, 0, j, j)))


@kernel
def _filter(packed: Array, block: int, sums: Array, lags: Array, out: Array) -> None:
    size, frames = out.shape[:2]
    found = room((1, 1, TILE, 2, LANES))
    for start in range(0, frames, TILE):
        span = min(TILE, frames - start)
        for i in range(size):
            clear(found)
            for a in range(len(lags)):
                back = start - lags[a]
                for j in range(size):
                    gain = take(sums, 0, len(lags) * size + i, a * size + j)
                    for t in range(max(0, -back), span):
                        put(found, 0, 0, t, take(found, 0, 0, t) + gain * take(packed, block, j, back + t))
            for t in range(span):
                store(out, (i, start + t, block * LANES), take(found, 0, 0, t))
