"""Beams that learn frame by frame, laid out as in `flowbss.kernels.single_frame`.

Steering vectors and filters are (source, microphone, block, real/imaginary, lane), and covariances have a
row and a column in place of the microphone.
"""

from typing import Any

import numpy as np

from flowbss.arrays import Array
from flowbss.kernels.compiler import kernel
from flowbss.kernels.full_rank import invert_cholesky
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
from flowbss.kernels.scratch import room
from flowbss.kernels.single_frame import gather

QUIET = 1e-12  # magnitudes below this are silence
NEIGHBOURS = 0.6  # of a point's share comes from its own block of bins and the two beside it
LEAST_SHARE = 0.03  # its eighth power is still far from float32's slow, subnormal numbers
_SMALL = 1e-30


@kernel
def _eighth_power(share: Any) -> Any:
    for _ in range(3):
        share *= share
    return share


@kernel
def _shares(outputs: Array, t: int, shares: Array) -> None:
    """Each source's share of the outputs' power in frame t, as (source, block, lane)."""
    count, blocks, bins = len(shares), shares.shape[1], outputs.shape[2]
    sums = np.zeros((count, blocks + 2), np.float32)
    for n in range(blocks):
        whole = spread(_SMALL)
        for k in range(count):
            whole += power(load(outputs, (k, t, n * LANES)))
        for k in range(count):
            share = power(load(outputs, (k, t, n * LANES))) / whole
            store(shares, (k, n), share)
            sums[k, n + 1] = total(share)
    for n in range(blocks):
        near = min(bins, (n + 2) * LANES) - max(0, (n - 1) * LANES)
        for k in range(count):
            mean = (sums[k, n] + sums[k, n + 1] + sums[k, n + 2]) / near
            store(shares, (k, n), load(shares, (k, n)) * spread(1 - NEIGHBOURS) + spread(NEIGHBOURS * mean))


@kernel
def filter_and_learn(
    frames: Array,
    first: int,
    last: int,
    filters: Array,
    steering: Array,
    others: Array,
    own: Array,
    levels: Array,
    forgetting: float,
    floor: float,
    least_weight: float,
    outputs: Array,
) -> None:
    """Filter some of the complex64 (microphone, frame, bin) `frames`, and add them to the running sums.

    For a source of share s, `others` gathers (1 − s)⁸ x xᴴ / |x|, `own` s⁸ x xᴴ h / |x|, and `levels` |x|.
    """
    count, size, blocks = filters.shape[:3]
    frame = room((1, size, blocks, 2, LANES))
    shares = room((count, blocks, LANES))
    magnitudes = room((blocks, LANES))
    kept, weights = room((blocks, LANES)), room((blocks, LANES))
    for t in range(first, last):
        for n in range(blocks):
            energy = spread(0)
            for m in range(size):
                energy += power(load(frames, (m, t, n * LANES)))
            magnitude = sqrt(energy)
            above = larger(magnitude - spread(max(floor * np.sqrt(size), QUIET)), spread(0))
            heard = above / larger(above, spread(_SMALL))
            store(magnitudes, (n,), magnitude * heard)
            store(kept, (n,), spread(1) - heard * spread(forgetting))
            for m in range(size):
                put(frame, 0, m, n, load(frames, (m, t, n * LANES)) / larger(magnitude, spread(QUIET)))
            for k in range(count):
                y = join(spread(0), spread(0))
                for m in range(size):
                    y += take(filters, k, m, n) * load(frames, (m, t, n * LANES))
                store(outputs, (k, t, n * LANES), y)
        _shares(outputs, t, shares)
        for k in range(count):
            for n in range(blocks):
                share, magnitude, keep = load(shares, (k, n)), load(magnitudes, (n,)), load(kept, (n,))
                rest = _eighth_power(larger(spread(1) - share, spread(LEAST_SHARE)))
                store(weights, (n,), larger(rest, spread(least_weight)) * magnitude)
                store(levels, (k, n), load(levels, (k, n)) * keep + magnitude)
                along = join(spread(0), spread(0))
                for m in range(size):
                    along += conj(take(frame, 0, m, n)) * take(steering, k, m, n)
                along *= _eighth_power(larger(share, spread(LEAST_SHARE))) * magnitude
                for m in range(size):
                    put(own, k, m, n, take(own, k, m, n) * keep + take(frame, 0, m, n) * along)
            gather(others[k], frame, weights, kept)


@kernel
def refine_steering(steering: Array, own: Array, levels: Array, trust: Array, refined: Array) -> None:
    """refined = own / levels + trust × steering, scaled to a norm of 1."""
    count, size, blocks = steering.shape[:3]
    for k in range(count):
        for n in range(blocks):
            level, energy = larger(load(levels, (k, n)), spread(QUIET)), spread(_SMALL)
            for m in range(size):
                entry = take(own, k, m, n) / level + take(steering, k, m, n) * spread(trust[k])
                put(refined, k, m, n, entry)
                energy += power(entry)
            for m in range(size):
                put(refined, k, m, n, take(refined, k, m, n) / sqrt(energy))


@kernel
def solve_filters(
    others: Array,
    levels: Array,
    steering: Array,
    nulls: Array,
    loading: float,
    least: Array,
    tilt: Array,
    filters: Array,
) -> None:
    """filters = h₀ hᴴ A⁻¹ / (hᴴ A⁻¹ h), where h is a source's steering vector and h₀ its first entry.

    A is V = others / levels, plus tilt[bin] × (loading × tr V + least[k]) / size on the diagonal, plus
    nulls[k, j] × h hᴴ for each source j.
    """
    count, size, blocks = steering.shape[:3]
    roots = room((size, size, blocks, 2, LANES))
    half = room((1, size, blocks, 2, LANES))  # L⁻¹ h
    for k in range(count):
        gathered = others[k]
        for n in range(blocks):
            scale, trace = spread(1) / larger(load(levels, (k, n)), spread(QUIET)), spread(0)
            for i in range(size):
                trace += real(take(gathered, i, i, n))
            diagonal = (trace * scale * spread(loading) + spread(least[k])) / spread(size)
            diagonal *= load(tilt, (n * LANES,))
            for i in range(size):
                for j in range(i + 1):
                    entry = take(gathered, i, j, n) * scale
                    for other in range(count):
                        outer = take(steering, other, i, n) * conj(take(steering, other, j, n))
                        entry += outer * spread(nulls[k, other])
                    put(roots, i, j, n, entry + join(diagonal, spread(0)) if i == j else entry)
        invert_cholesky(roots)
        for n in range(blocks):
            response = spread(_SMALL)
            for i in range(size):
                entry = join(spread(0), spread(0))
                for j in range(i + 1):
                    entry += take(roots, i, j, n) * take(steering, k, j, n)
                put(half, 0, i, n, entry)
                response += power(entry)
            gain = take(steering, k, 0, n) / response
            for i in range(size):
                entry = join(spread(0), spread(0))
                for j in range(i, size):
                    entry += conj(take(half, 0, j, n)) * take(roots, j, i, n)
                put(filters, k, i, n, entry * gain)
