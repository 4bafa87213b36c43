"""The inner loops of the low-rank source model: non-negative factors under the Itakura-Saito divergence.

`packed` and `filters` are laid out as in `flowbss.kernels.spatial`. The factors are float32: `bases`
(source, basis, bin), `activations` (source, basis, frame) and `gains` (source, row). Powers and variances
exist for one block at a time, since carrying them through memory costs more than working them out again.

A multiplicative update scales a factor by √(numerator / denominator). The numerator is a sum of power /
variance², and the denominator one of 1 / variance; an axis of length two holds them in that order.

Sums over bins are formed for each GROUP of blocks, by the thread that has the group's first block, so they do
not depend on the number of threads.

Loops over short axes are unrolled by two, with the frames innermost. An odd last entry is paired with itself.
"""

import numpy as np

from flowbss.arrays import Array, Matrices
from flowbss.kernels.compiler import kernel
from flowbss.kernels.lanes import LANES, imag, join, larger, load, power, real, spread, sqrt, store
from flowbss.kernels.scratch import room
from flowbss.kernels.spatial import covariances

GROUP = 16
FLOOR = 1e-6  # under every variance; whitened rows have a power of about 1
SMALLEST = 1e-9  # a factor that reached zero could never grow again

Factors = tuple[Array, Array, Array]  # bases, activations, gains


@kernel
def _scratch(factors: Factors) -> tuple[Array, Array, Array]:
    """Scratch arrays for one block's powers, spectra and inverse variances."""
    (sources, rows), frames = factors[2].shape, factors[1].shape[2]
    powers = room((rows, frames, LANES))
    return powers, room((sources, frames, LANES)), room((rows, frames, LANES))


@kernel
def _powers(block: Array, filters: Matrices, f: int, out: Array) -> None:
    """out[row, frame, lane] = |filters[row] x|², in the block that starts at bin `f`."""
    size, frames = len(filters), block.shape[1]
    rest = room((frames, 2, LANES))
    for m in range(len(out)):
        for i in range(0, size, 2):
            j = min(i + 1, size - 1)
            one, two = load(filters, (m, i, f)), load(filters, (m, j, f)) * spread(j - i)
            for t in range(frames):
                y = one * join(load(block, (i, t, 0)), load(block, (i, t, 1)))
                y += two * join(load(block, (j, t, 0)), load(block, (j, t, 1)))
                if i:
                    y += join(load(rest, (t, 0)), load(rest, (t, 1)))
                if j < size - 1:
                    store(rest, (t, 0), real(y))
                    store(rest, (t, 1), imag(y))
                else:
                    store(out, (m, t), power(y))


@kernel
def _model(factors: Factors, f: int, spectra: Array, inverse: Array) -> None:
    """The sources' power `spectra` and the rows' `inverse` variances in one block, each (n, frame, lane)."""
    bases, activations, gains = factors
    sources, count, frames = activations.shape
    for n in range(sources):
        for k in range(0, count, 2):
            other = min(k + 1, count - 1)
            one, two = load(bases, (n, k, f)), load(bases, (n, other, f)) * spread(other - k)
            for t in range(frames):
                total = load(spectra, (n, t)) if k else spread(0)
                total += one * spread(activations[n, k, t]) + two * spread(activations[n, other, t])
                store(spectra, (n, t), total)
    for m in range(len(inverse)):
        for n in range(0, sources, 2):
            other = min(n + 1, sources - 1)
            one, two = spread(gains[n, m]), spread(gains[other, m] * (other - n))
            for t in range(frames):
                total = load(inverse, (m, t)) if n else spread(FLOOR)
                total += one * load(spectra, (n, t)) + two * load(spectra, (other, t))
                store(inverse, (m, t), total if other < sources - 1 else spread(1) / total)


@kernel
def _gradient_terms(powers: Array, inverse: Array, gains: Array, out: Array) -> None:
    """The negative and positive terms of the cost's gradient in one source's power: (frame, 2, lane)."""
    for m in range(0, len(gains), 2):
        other = min(m + 1, len(gains) - 1)
        one, two = spread(gains[m]), spread(gains[other] * (other - m))
        for t in range(len(out)):
            a, b = load(inverse, (m, t)), load(inverse, (other, t))
            numerator = one * a * a * load(powers, (m, t)) + two * b * b * load(powers, (other, t))
            denominator = one * a + two * b
            store(out, (t, 0), numerator + load(out, (t, 0)) if m else numerator)
            store(out, (t, 1), denominator + load(out, (t, 1)) if m else denominator)


@kernel
def _fit_bases(terms: Array, activations: Array, f: int, bases: Array) -> None:
    """Update one source's (basis, bin) bases in one block."""
    for k in range(0, len(bases), 2):
        other = min(k + 1, len(bases) - 1)
        one = two = join(spread(0), spread(0))  # complex only to carry the two sums together
        for t in range(len(terms)):
            both = join(load(terms, (t, 0)), load(terms, (t, 1)))
            one += both * spread(activations[k, t])
            two += both * spread(activations[other, t])
        for n, grown in (
            (k, load(bases, (k, f)) * sqrt(real(one) / imag(one))),
            (other, load(bases, (other, f)) * sqrt(real(two) / imag(two))),
        ):
            store(bases, (n, f), larger(grown, spread(SMALLEST)))


@kernel
def _add_lanes(lanes: Array, out: Array) -> None:
    """out = lanes.sum(axis=1)."""
    for i in range(len(out)):
        total = np.float32(0)
        for lane in range(LANES):
            total += lanes[i, lane]
        out[i] = total


@kernel
def fit_spectra(
    packed: Array, filters: Matrices, bin_weights: Array, factors: Factors, out: Array, first: int, last: int
) -> None:
    """Update the bases, then form the activations' sums: `out` is (group, source × basis × frame × 2)."""
    bases, activations, gains = factors
    sources, count, frames = activations.shape
    powers, spectra, inverse = _scratch(factors)
    terms = room((frames, 2, LANES))
    sums = room((out.shape[1], LANES))
    for group in range(-(-first // GROUP), -(-last // GROUP)):
        for i in range(len(sums)):
            store(sums, (i,), spread(0))
        for block in range(group * GROUP, min(len(packed), (group + 1) * GROUP)):
            f = block * LANES
            _powers(packed[block], filters, f, powers)
            _model(factors, f, spectra, inverse)
            for n in range(sources):
                _gradient_terms(powers, inverse, gains[n], terms)
                _fit_bases(terms, activations[n], f, bases[n])
            _model(factors, f, spectra, inverse)
            for n in range(sources):
                _gradient_terms(powers, inverse, gains[n], terms)
                for k in range(count):
                    basis = load(bases, (n, k, f)) * load(bin_weights, (f,))
                    for t in range(frames):
                        i = 2 * ((n * count + k) * frames + t)
                        store(sums, (i,), load(sums, (i,)) + basis * load(terms, (t, 0)))
                        store(sums, (i + 1,), load(sums, (i + 1,)) + basis * load(terms, (t, 1)))
        _add_lanes(sums, out[group])


@kernel
def gain_sums(
    packed: Array, filters: Matrices, bin_weights: Array, factors: Factors, out: Array, first: int, last: int
) -> None:
    """The gains' sums: `out` is (group, source × row × 2)."""
    (sources, rows), frames = factors[2].shape, packed.shape[2]
    powers, spectra, inverse = _scratch(factors)
    sums = room((out.shape[1], LANES))
    for group in range(-(-first // GROUP), -(-last // GROUP)):
        for i in range(len(sums)):
            store(sums, (i,), spread(0))
        for block in range(group * GROUP, min(len(packed), (group + 1) * GROUP)):
            f = block * LANES
            _powers(packed[block], filters, f, powers)
            _model(factors, f, spectra, inverse)
            for m in range(rows):
                for n in range(sources):
                    numerator = denominator = spread(0)
                    for t in range(frames):
                        share = load(spectra, (n, t)) * load(inverse, (m, t))
                        numerator += share * load(inverse, (m, t)) * load(powers, (m, t))
                        denominator += share
                    i = 2 * (n * rows + m)
                    store(sums, (i,), load(sums, (i,)) + numerator * load(bin_weights, (f,)))
                    store(sums, (i + 1,), load(sums, (i + 1,)) + denominator * load(bin_weights, (f,)))
        _add_lanes(sums, out[group])


@kernel
def weighted_covariances(
    packed: Array, factors: Factors, out: Array, roots: Array, first: int, last: int
) -> None:
    """out[row] = mean(x xᴴ / variance), and roots[bin] = the product of all 1 / variance, to the power
    1 / `padded(rows × frames)`. The cost then takes one logarithm for each bin."""
    rows, frames, size = factors[2].shape[1], packed.shape[2], out.shape[1]
    _, spectra, inverse = _scratch(factors)
    near = np.empty((rows, size, size, LANES), np.complex64)
    for block in range(first, last):
        _model(factors, block * LANES, spectra, inverse)
        covariances(packed[block : block + 1], inverse, near, 0, 1)
        for m in range(rows):
            for i in range(size):
                for j in range(size):
                    store(out, (m, i, j, block * LANES), load(near, (m, i, j)))
        values, count = inverse.reshape(-1, LANES), rows * frames
        while count > 1:  # a root for every product keeps it in range
            for i in range(0, count, 2):
                partner = load(values, (i + 1,)) if i + 1 < count else spread(1)
                store(values, (i // 2,), sqrt(load(values, (i,)) * partner))
            count = (count + 1) // 2
        store(roots, (block * LANES,), load(values, (0,)))


def padded(count: int) -> int:
    """The first power of two that is at least `count`."""
    return 1 << (count - 1).bit_length()
