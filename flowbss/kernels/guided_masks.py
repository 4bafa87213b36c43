"""The loops of mask estimation in a conversation, where most talkers are silent in most frames.

`packed` is laid out as in `flowbss.kernels.spatial`, and `covariances` as in `flowbss.kernels.full_rank`.
Frames in which a class has no weight cost it nothing.
"""

from typing import Any

import numpy as np

from flowbss.arrays import Array
from flowbss.kernels.compiler import inner, kernel, no_unrolling
from flowbss.kernels.full_rank import TINY, unit_roots
from flowbss.kernels.lanes import (
    LANES,
    conj,
    join,
    larger,
    load,
    power,
    put,
    spread,
    sqrt,
    store,
    take,
    total,
)
from flowbss.kernels.scratch import clear, room

CHUNK = 16  # frames that stay in the nearest cache while all their products are formed
NEGLIGIBLE = 1e-3  # of a class's greatest share of any frame


@inner
def _covariance(
    packed: Array, block: int, weights: Array, frames: Array, count: Any, out: Array, k: int
) -> None:
    """out[k] = the mean of weights[k] x xᴴ, in which only the first `count` of these `frames` have any."""
    no_unrolling()
    size, zero = out.shape[1], join(spread(0), spread(0))
    even = size + size % 2  # two rows and two columns at a time, to use each load twice
    scaled, sums = room((1, even, CHUNK, 2, LANES)), room((1, even, even, 2, LANES))
    clear(scaled)
    clear(sums)
    for start in range(0, count, CHUNK):
        span = min(CHUNK, count - start)
        for n in range(span):
            t = frames[start + n]
            root = sqrt(load(weights, (k, t)))
            for i in range(size):
                put(scaled, 0, i, n, take(packed, block, i, t) * root)
        for i in range(0, even, 2):
            for j in range(0, i + 1, 2):
                a = b = c = d = zero
                for n in range(span):
                    upper, lower = take(scaled, 0, i, n), take(scaled, 0, i + 1, n)
                    left, right = conj(take(scaled, 0, j, n)), conj(take(scaled, 0, j + 1, n))
                    a += upper * left
                    b += upper * right
                    c += lower * left
                    d += lower * right
                put(sums, 0, i, j, take(sums, 0, i, j) + a)
                put(sums, 0, i, j + 1, take(sums, 0, i, j + 1) + b)
                put(sums, 0, i + 1, j, take(sums, 0, i + 1, j) + c)
                put(sums, 0, i + 1, j + 1, take(sums, 0, i + 1, j + 1) + d)
    for i in range(size):
        for j in range(i + 1):
            entry = take(sums, 0, i, j) * spread(1 / packed.shape[2])
            store(out, (k, j, i, block * LANES), conj(entry))
            store(out, (k, i, j, block * LANES), entry)


@kernel
def covariances(
    packed: Array, frame_weights: Array, point_weights: Array, out: Array, first: int, last: int
) -> None:
    """out[k] = the mean over frames of frame_weights[block, k] point_weights[k] x xᴴ.

    These are (block, k, frame) and (k, frame, bin). A first axis of one entry serves all, and point weights
    with none count as 1.
    """
    no_unrolling()
    count, frames = frame_weights.shape[1:]
    weights, chosen = room((count, frames, LANES)), np.empty(frames, np.int64)
    for block in range(first, last):
        for k in range(count):
            found, row = np.int64(0), min(k, len(point_weights) - 1)
            for t in range(frames):
                weight = frame_weights[min(block, len(frame_weights) - 1), k, t]
                if weight > 0:
                    points = load(point_weights, (row, t, block * LANES)) if row >= 0 else spread(1)
                    store(weights, (k, t), larger(points * spread(weight), spread(0)))
                    chosen[found] = t
                    found += 1
            _covariance(packed, block, weights, chosen, found, out, k)


@kernel
def em_round(
    packed: Array, covariances: Array, shares: Array, posteriors: Array, updated: Array, first: int, last: int
) -> None:
    """One round of EM, as in `full_rank.cacgmm_e_step`, for priors that all the bins of a block share.

    `shares` are (block, class, frame). They hold the priors, and get the mean posteriors. `posteriors` and
    the `updated` covariances are written for as many classes as they have room for, which may be none.
    Posteriors are left as they are where their prior is zero.
    """
    no_unrolling()
    count, size = covariances.shape[:2]
    frames, zero = packed.shape[2], join(spread(0), spread(0))
    roots, scales = room((size, size, count, 2, LANES)), room((count, LANES))
    near, odds = room((count, frames, LANES)), room((count, LANES))
    chosen = np.empty(frames + 1, np.int64)
    for block in range(first, last):
        unit_roots(covariances, block, roots, scales)
        for k in range(count):
            found = 0
            for t in range(frames):
                chosen[found] = chosen[found + 1] = t
                found += shares[block, k, t] > 0
            chosen[found] = chosen[max(0, found - 1)]
            for n in range(0, found, 2):  # two frames at a time, to use each load twice
                t, u = chosen[n], chosen[n + 1]
                one = two = spread(0)
                for i in range(size):
                    y = z = zero
                    for j in range(i + 1):
                        y += take(roots, i, j, k) * take(packed, block, j, t)
                        z += take(roots, i, j, k) * take(packed, block, j, u)
                    one += power(y)
                    two += power(z)
                store(near, (k, t), spread(1) / (one * load(scales, (k,)) + spread(TINY)))
                store(near, (k, u), spread(1) / (two * load(scales, (k,)) + spread(TINY)))
        for t in range(frames):
            closest = summed = spread(TINY)
            for k in range(count):
                if shares[block, k, t] > 0:
                    closest = larger(load(near, (k, t)), closest)
            shrink = spread(1) / closest  # keeps the powers in range
            for k in range(count):
                if shares[block, k, t] > 0:
                    # Without a floor, the powers would be subnormal numbers, which are very slow.
                    ratio = larger(load(near, (k, t)) * shrink, spread(1e-3))
                    product = spread(shares[block, k, t])
                    for _ in range(size):
                        product *= ratio
                    store(odds, (k,), product)
                    summed += product
            shrink = spread(1) / summed
            for k in range(count):
                if shares[block, k, t] > 0:
                    posterior = load(odds, (k,)) * shrink
                    shares[block, k, t] = total(posterior) / LANES
                    store(near, (k, t), posterior * load(near, (k, t)))
                    if k < len(posteriors):
                        store(posteriors, (k, t, block * LANES), posterior)
        for k in range(len(updated)):
            heard, greatest = np.int64(0), 0.0
            for t in range(frames):
                greatest = max(greatest, shares[block, k, t])
            for t in range(frames):
                chosen[heard] = t
                heard += shares[block, k, t] > NEGLIGIBLE * greatest
            _covariance(packed, block, near, chosen, heard, updated, k)
