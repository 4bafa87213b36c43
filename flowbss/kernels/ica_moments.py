"""One pass over whitened samples for ICA: filter, non-linearity and sums, sixteen samples at a time."""

from typing import Any

from flowbss.arrays import Array
from flowbss.kernels.compiler import kernel
from flowbss.kernels.lanes import LANES, larger, load, spread, store
from flowbss.kernels.scratch import room

TANH, GAUSS, CUBE = range(3)
RUNS = 32  # of sixteen samples in a tile: it stays in the first-level cache, and float32 sums stay short


@kernel
def _tanh(y: Any) -> Any:
    """Lambert's continued fraction, cut at 15: within 1e-4, and far closer where most samples lie."""
    zero, limit = spread(0), spread(5.7)  # further out, the fraction falls away from 1
    y = larger(zero - larger(zero - y, zero - limit), zero - limit)
    s = y * y
    above = ((s * spread(36) + spread(6930)) * s + spread(270270)) * s + spread(2027025)
    below = (((s + spread(630)) * s + spread(51975)) * s + spread(945945)) * s + spread(2027025)
    return y * above / below


@kernel
def _gaussian(squares: Any) -> Any:
    """exp(−squares / 2) within 2e-6, as the eighth power of a Padé approximant."""
    t = larger(squares * spread(-1 / 16), spread(-4))
    even, odd = t * t * spread(12) + spread(120), (t * t + spread(60)) * t
    gaussian = (even + odd) / (even - odd)
    gaussian *= gaussian
    gaussian *= gaussian
    return gaussian * gaussian


@kernel
def accumulate(white: Array, filters: Array, kind: int, sums: Array) -> None:
    """With y = filters @ white, add the sums of g(y) white and then of g′(y) − g′(0) to `sums`.

    `white` is (component, run, lane) and `sums` (source, component + 1, lane). Zeros that fill the last run
    add nothing to either sum.
    """
    size = len(white)
    values = room((RUNS, LANES))
    tile = room((size + 1, LANES))
    for first in range(0, white.shape[1], RUNS):
        runs = min(RUNS, white.shape[1] - first)
        for source in range(len(filters)):
            weight = spread(filters[source, 0])
            for run in range(runs):
                store(values, (run,), weight * load(white, (0, first + run)))
            for part in range(1, size):
                weight = spread(filters[source, part])
                for run in range(runs):
                    store(values, (run,), load(values, (run,)) + weight * load(white, (part, first + run)))
            slopes = spread(0)
            for run in range(runs):
                y = load(values, (run,))
                if kind == TANH:
                    g = _tanh(y)
                    slopes -= g * g
                elif kind == GAUSS:
                    gaussian = _gaussian(y * y)
                    g = y * gaussian
                    slopes += gaussian - spread(1) - y * g
                else:
                    g = y * y * y
                    slopes += spread(3) * y * y
                store(values, (run,), g)
            store(tile, (size,), slopes)
            for part in range(size):
                total = spread(0)
                for run in range(runs):
                    total += load(values, (run,)) * load(white, (part, first + run))
                store(tile, (part,), total)
            for part in range(size + 1):
                for lane in range(LANES):
                    sums[source, part, lane] += tile[part, lane]
