"""The loops that all per-bin demixing methods spend their time in.

`packed` is float32 (block, channel, frame, real/imaginary, lane): a block of sixteen bins lies together,
so it stays in the cache between the steps of an iteration. Matrices are complex64 (row, column, bin).
Each kernel works on the blocks or frames from `first` to `last`, which is how threads share it.
"""

from flowbss.arrays import Array, Matrices
from flowbss.kernels.compiler import kernel, no_unrolling
from flowbss.kernels.lanes import (
    LANES,
    conj,
    imag,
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
from flowbss.kernels.tickets import START, next_part

# Added to a covariance's diagonal, as a share of its mean: about what float32 has lost anyway.
LOADING = 1e-6
TINY = 1e-12
RUN = 8  # frames that are moved together, so that both reading and writing go in runs

Stereo = tuple[int, ...]
"""Two entries for 2 × 2 filters, else none. A tuple's length is part of its type, so the compiler unrolls
the commonest case."""


@kernel
def apply(filters: Matrices, spectra: Array, out: Array, first: int, last: int) -> None:
    """out = filters @ spectra, both (channel, frame, bin)."""
    for t in range(first, last):
        for k in range(filters.shape[0]):
            for f in range(0, spectra.shape[2], LANES):
                y = join(spread(0), spread(0))
                for m in range(filters.shape[1]):
                    y += load(filters, (k, m, f)) * load(spectra, (m, t, f))
                store(out, (k, t, f), y)


@kernel
def pack(packed: Array, spectra: Array, row: int, gain: float, levels: Array, first: int, last: int) -> None:
    """Rearrange `gain * spectra`, (channel, frame, bin), into the channels from `row` on.

    Their power is added to the (block, frame) `levels`.
    """
    frames = spectra.shape[1]
    for m in range(len(spectra)):
        for start in range(0, frames, RUN):
            for block in range(first, last):
                for t in range(start, min(start + RUN, frames)):
                    x = load(spectra, (m, t, block * LANES)) * spread(gain)
                    store(packed, (block, row + m, t, 0), real(x))
                    store(packed, (block, row + m, t, 1), imag(x))
                    levels[block, t] += total(power(x))


@kernel
def transform(packed: Array, matrices: Matrices, powers: Array, first: int, last: int) -> None:
    """Overwrite the leading channels of `packed` with matrices @ packed.

    `powers` gets their total power in as many frames as it has room for: (frame, bin).
    """
    no_unrolling()
    rows, columns = matrices.shape[:2]
    w, y = room((rows, columns, 2, LANES)), room((rows, 2, LANES))
    for block in range(first, last):
        for k in range(rows):
            for m in range(columns):
                store(w, (k, m, 0), real(load(matrices, (k, m, block * LANES))))
                store(w, (k, m, 1), imag(load(matrices, (k, m, block * LANES))))
        for t in range(packed.shape[2]):
            level = spread(0)
            for k in range(rows):
                summed = join(spread(0), spread(0))
                for m in range(columns):
                    x = take(packed, block, m, t)
                    summed += join(load(w, (k, m, 0)), load(w, (k, m, 1))) * x
                store(y, (k, 0), real(summed))
                store(y, (k, 1), imag(summed))
                level += power(summed)
            for k in range(rows):
                store(packed, (block, k, t, 0), load(y, (k, 0)))
                store(packed, (block, k, t, 1), load(y, (k, 1)))
            if t < len(powers):
                store(powers, (t, block * LANES), level)


@kernel
def covariances(packed: Array, weights: Array, out: Array, first: int, last: int) -> None:
    """out[k] = mean over frames of weights[k] x xᴴ. Weights are (k, frame, bin), or (k, frame, 1)."""
    no_unrolling()
    count, frames, bins = weights.shape
    near = room((count, frames, LANES))
    mean = spread(1 / frames)
    for block in range(first, last):
        f = block * LANES
        if bins > 1 or block == first:
            for k in range(count):
                for t in range(frames):
                    store(near, (k, t), load(weights, (k, t, f)) if bins > 1 else spread(weights[k, t, 0]))
        for k in range(0, count, 2):  # two at a time, to use each product twice
            other = min(k + 1, count - 1)
            for i in range(out.shape[1]):
                for j in range(i + 1):
                    one = two = join(spread(0), spread(0))
                    for t in range(frames):
                        x = take(packed, block, i, t)
                        x *= conj(take(packed, block, j, t))
                        one += x * load(near, (k, t))
                        two += x * load(near, (other, t))
                    for n, summed in ((k, one), (other, two)):
                        store(out, (n, j, i, f), conj(summed) * mean)
                        store(out, (n, i, j, f), summed * mean)


@kernel
def project(
    weighted: Array, filters: Matrices, mixing: Matrices, gains: Array, first: int, last: int
) -> None:
    """One round of iterative projection (Ono, 2011): w = V⁻¹ a, scaled so that wᴴ V w = 1, for each row.

    Rows past the last covariance all use that one. Keeping `mixing` = filters⁻¹ up to date leaves only a
    positive definite system to solve, which needs no pivoting. det(filters) grows by the product of `gains`.
    """
    no_unrolling()
    size = filters.shape[0]
    lower, w, pivots = room((1, size, size, 2, LANES)), room((1, 1, size, 2, LANES)), room((size, LANES))
    for f in range(first * LANES, last * LANES, LANES):
        for k in range(size):
            n = min(k, weighted.shape[0] - 1)
            floor = spread(TINY)
            for i in range(size):
                floor += real(load(weighted, (n, i, i, f))) * spread(LOADING / size)
            gain = spread(0)
            for i in range(size):  # V = L Lᴴ, and w = L⁻¹ a, row by row
                pivot = real(load(weighted, (n, i, i, f))) + floor
                rest = load(mixing, (i, k, f))
                for j in range(i):
                    entry = load(weighted, (n, i, j, f))
                    for m in range(j):
                        entry -= take(lower, 0, i, m) * conj(take(lower, 0, j, m))
                    entry *= load(pivots, (j,))
                    put(lower, 0, i, j, entry)
                    pivot -= power(entry)
                    rest -= entry * take(w, 0, 0, j)
                pivot = spread(1) / sqrt(larger(pivot, floor))
                store(pivots, (i,), pivot)
                put(w, 0, 0, i, rest * pivot)
                gain += power(rest * pivot)
            gain = sqrt(gain)
            store(gains, (k, f), gain)
            shrink = spread(1) / gain
            for i in range(size - 1, -1, -1):  # w = L⁻ᴴ w / gain
                rest = take(w, 0, 0, i) * shrink
                for j in range(i + 1, size):
                    rest -= conj(take(lower, 0, j, i)) * take(w, 0, 0, j)
                put(w, 0, 0, i, rest * load(pivots, (i,)))
                store(filters, (k, i, f), conj(take(w, 0, 0, i)))
                store(mixing, (i, k, f), load(mixing, (i, k, f)) * shrink)
            for j in range(size):  # Sherman-Morrison
                if j != k:
                    leak = join(spread(0), spread(0))
                    for i in range(size):
                        leak += conj(take(w, 0, 0, i)) * load(mixing, (i, j, f))
                    for i in range(size):
                        store(mixing, (i, j, f), load(mixing, (i, j, f)) - load(mixing, (i, k, f)) * leak)


@kernel
def frame_powers(
    packed: Array, filters: Matrices, bin_weights: Array, out: Array, stereo: Stereo, first: int, last: int
) -> None:
    """out[k, frame] = the sum over these blocks of bin_weights[bin] |filters[k] x|²."""
    count, frames = out.shape
    size = len(stereo) or filters.shape[1]
    sums = room((count, frames, LANES))
    w = room((2, size, 2, LANES))
    for block in range(first, last):
        f = block * LANES
        bin_weight = load(bin_weights, (f,))
        for k in range(0, count, 2):  # two at a time, to use each load twice
            other = min(k + 1, count - 1)
            for m in range(size):
                for row, n in enumerate((k, other)):
                    store(w, (row, m, 0), real(load(filters, (n, m, f))))
                    store(w, (row, m, 1), imag(load(filters, (n, m, f))))
            for t in range(frames):
                one = two = join(spread(0), spread(0))
                for m in range(size):
                    x = take(packed, block, m, t)
                    one += join(load(w, (0, m, 0)), load(w, (0, m, 1))) * x
                    two += join(load(w, (1, m, 0)), load(w, (1, m, 1))) * x
                first_sum = load(sums, (k, t)) if block > first else spread(0)
                other_sum = load(sums, (other, t)) if block > first else spread(0)
                store(sums, (k, t), first_sum + power(one) * bin_weight)
                store(sums, (other, t), other_sum + power(two) * bin_weight)
    for k in range(count):
        for t in range(frames):
            out[k, t] = total(load(sums, (k, t)))


@kernel
def point_powers(packed: Array, filters: Matrices, out: Array, first: int, last: int) -> None:
    """out[k, frame, bin] = |filters[k] x|²."""
    w = room((filters.shape[1], 2, LANES))
    for block in range(first, last):
        for k in range(out.shape[0]):
            for m in range(len(w)):
                store(w, (m, 0), real(load(filters, (k, m, block * LANES))))
                store(w, (m, 1), imag(load(filters, (k, m, block * LANES))))
            for t in range(out.shape[1]):
                y = join(spread(0), spread(0))
                for m in range(len(w)):
                    x = take(packed, block, m, t)
                    y += join(load(w, (m, 0)), load(w, (m, 1))) * x
                store(out, (k, t, block * LANES), power(y))


@kernel
def iterate(
    packed: Array,
    weights: Array,
    weighted: Array,
    filters: Matrices,
    mixing: Matrices,
    gains: Array,
    bin_weights: Array,
    edges: Array,
    out: Array,
    stereo: Stereo,
    tickets: Array,
    leads: bool,
) -> None:
    """A whole AuxIVA iteration on each group of blocks, while the group is in the cache. A `Crew` runs it."""
    group = next_part(tickets, START, leads)
    while group >= 0:
        covariances(packed, weights, weighted, edges[group], edges[group + 1])
        project(weighted, filters, mixing, gains, edges[group], edges[group + 1])
        frame_powers(packed, filters, bin_weights, out[group], stereo, edges[group], edges[group + 1])
        group = next_part(tickets, group, leads)
