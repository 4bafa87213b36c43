"""The loops of the localisers. LAPACK takes ten times as long over a few hundred small matrices.

Matrices are complex64 (bin, row, column) here, and Hermitian.
"""

import numpy as np

from flowbss.arrays import Array
from flowbss.kernels.compiler import kernel
from flowbss.kernels.lanes import (
    LANES,
    conj,
    imag,
    inverse_root,
    join,
    larger,
    load,
    power,
    real,
    spread,
    sqrt,
    store,
    total,
)
from flowbss.kernels.scratch import clear, room

FRAMES_AT_ONCE = 16  # so that they stay in the nearest cache
MOST_SWEEPS = 16
SETTLED = 1e-9  # the energy off the diagonals in a sweep, with traces of 1; the sweep all but squares it
TINY = 1e-18


@kernel
def keep_phases(points: Array) -> None:
    """Divide each of a flat array of complex points by its modulus. Zeros stay."""
    for k in range(0, len(points), LANES):
        x = load(points, (k,))
        store(points, (k,), x * inverse_root(larger(power(x), spread(TINY * TINY))))


@kernel
def mean_products(spectra: Array, out: Array) -> None:
    """The mean of x xᴴ over the frames of (microphone, frame, bin) spectra."""
    size, frames, bins = spectra.shape
    near = room((size, FRAMES_AT_ONCE, 2, LANES))
    sums = room((size, size, 2, LANES))
    share = np.float32(1 / max(1, frames))
    for start in range(0, bins, LANES):
        clear(sums)
        for first in range(0, frames, FRAMES_AT_ONCE):
            count = min(FRAMES_AT_ONCE, frames - first)
            for i in range(size):
                for t in range(count):
                    x = load(spectra, (i, first + t, start))
                    store(near, (i, t, 0), real(x))
                    store(near, (i, t, 1), imag(x))
                for j in range(i + 1):
                    summed = join(load(sums, (i, j, 0)), load(sums, (i, j, 1)))
                    for t in range(count):
                        x = join(load(near, (i, t, 0)), load(near, (i, t, 1)))
                        summed += x * conj(join(load(near, (j, t, 0)), load(near, (j, t, 1))))
                    store(sums, (i, j, 0), real(summed))
                    store(sums, (i, j, 1), imag(summed))
        for lane in range(min(LANES, bins - start)):
            for i in range(size):
                for j in range(i):
                    entry = complex(sums[i, j, 0, lane] * share, sums[i, j, 1, lane] * share)
                    out[start + lane, i, j], out[start + lane, j, i] = entry, entry.conjugate()
                out[start + lane, i, i] = sums[i, i, 0, lane] * share


@kernel
def quadratic_forms(matrices: Array, vectors: Array, out: Array) -> None:
    """out[bin, direction] = aᴴ M a. `vectors` is complex64 (bin, microphone, direction)."""
    size = matrices.shape[1]
    near = room((size, 2, LANES))
    for f in range(len(matrices)):
        for d in range(0, out.shape[1], LANES):
            half = spread(0)
            for i in range(size):
                a = load(vectors, (f, i, d))
                store(near, (i, 0), real(a))
                store(near, (i, 1), imag(a))
                row = a * spread(matrices[f, i, i].real * np.float32(0.5))
                for j in range(i):
                    entry = join(spread(matrices[f, i, j].real), spread(matrices[f, i, j].imag))
                    row += entry * join(load(near, (j, 0)), load(near, (j, 1)))
                half += real(a) * real(row) + imag(a) * imag(row)
            store(out, (f, d), half + half)


@kernel
def beam_powers(points: Array, vectors: Array, bins: Array, out: Array) -> None:
    """out[n, direction] = |xᴴ a|², for x = points[n] and each a of vectors[bins[n]]."""
    for n in range(len(bins)):
        for d in range(0, out.shape[1], LANES):
            beam = join(spread(0), spread(0))
            for i in range(points.shape[1]):
                x = join(spread(points[n, i].real), spread(points[n, i].imag))
                beam += load(vectors, (bins[n], i, d)) * conj(x)
            store(out, (n, d), power(beam))


@kernel
def _diagonalise(a: Array, v: Array) -> None:
    """Jacobi's cyclic method. Both are (row, column, real/imaginary, lane); v's columns are rotated too."""
    size, zero, one = len(a), spread(0), spread(1)
    for _ in range(MOST_SWEEPS):
        off = zero
        for p in range(size):
            for q in range(p + 1, size):
                b = join(load(a, (p, q, 0)), load(a, (p, q, 1)))
                first, second = load(a, (p, p, 0)), load(a, (q, q, 0))
                off += power(b)
                gap = (second - first) * spread(0.5)
                width = larger(gap, zero - gap)
                sign = gap / larger(width, spread(TINY))
                sign += one - larger(sign, zero - sign)  # 1 where there is no gap
                ratio = sign / (width + sqrt(gap * gap + power(b)) + spread(TINY))
                c = one / sqrt(one + power(b * ratio))
                s = b * (ratio * c)
                for k in range(size):
                    if k != p and k != q:
                        x = join(load(a, (k, p, 0)), load(a, (k, p, 1)))
                        y = join(load(a, (k, q, 0)), load(a, (k, q, 1)))
                        for n, turned in ((p, x * c - y * conj(s)), (q, x * s + y * c)):
                            store(a, (k, n, 0), real(turned))
                            store(a, (k, n, 1), imag(turned))
                            store(a, (n, k, 0), real(turned))
                            store(a, (n, k, 1), imag(conj(turned)))
                    x = join(load(v, (k, p, 0)), load(v, (k, p, 1)))
                    y = join(load(v, (k, q, 0)), load(v, (k, q, 1)))
                    for n, turned in ((p, x * c - y * conj(s)), (q, x * s + y * c)):
                        store(v, (k, n, 0), real(turned))
                        store(v, (k, n, 1), imag(turned))
                store(a, (p, p, 0), first - power(b) * ratio)
                store(a, (q, q, 0), second + power(b) * ratio)
                for part in range(2):
                    store(a, (p, q, part), zero)
                    store(a, (q, p, part), zero)
        if not total(off) > SETTLED:
            return


@kernel
def noise_projectors(matrices: Array, sources: int, out: Array) -> None:
    """The projectors onto all but the `sources` principal axes. Axes that tie all count as noise."""
    bins, size, _ = matrices.shape
    a, v = room((size, size, 2, LANES)), room((size, size, 2, LANES))
    is_noise = room((size, LANES))
    for start in range(0, bins, LANES):
        count = min(LANES, bins - start)
        clear(a)
        clear(v)
        for lane in range(count):
            trace = 1e-300
            for i in range(size):
                trace += matrices[start + lane, i, i].real
                v[i, i, 0, lane] = 1
            scale = 1 / trace
            for i in range(size):
                for j in range(size):
                    a[i, j, 0, lane] = matrices[start + lane, i, j].real * scale
                    a[i, j, 1, lane] = matrices[start + lane, i, j].imag * scale
        _diagonalise(a, v)
        for k in range(size):
            for lane in range(LANES):
                rank = 0
                for j in range(size):
                    rank += a[j, j, 0, lane] >= a[k, k, 0, lane]
                is_noise[k, lane] = rank > sources
        for i in range(size):
            for j in range(i + 1):
                summed = join(spread(0), spread(0))
                for k in range(size):
                    x = join(load(v, (i, k, 0)), load(v, (i, k, 1))) * load(is_noise, (k,))
                    summed += x * conj(join(load(v, (j, k, 0)), load(v, (j, k, 1))))
                store(a, (i, j, 0), real(summed))
                store(a, (i, j, 1), imag(summed))
                for lane in range(count):
                    entry = complex(a[i, j, 0, lane], a[i, j, 1, lane])
                    out[start + lane, i, j], out[start + lane, j, i] = entry, entry.conjugate()
