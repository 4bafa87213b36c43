"""The inner loop of complex fixed-point ICA. Arrays are laid out as in `flowbss.kernels.spatial`."""

from typing import Any

from flowbss.arrays import Array, Matrices
from flowbss.kernels.compiler import kernel
from flowbss.kernels.lanes import (
    LANES,
    conj,
    imag,
    inverse_root,
    join,
    load,
    power,
    real,
    spread,
    store,
    take,
)
from flowbss.kernels.scratch import room
from flowbss.kernels.spatial import Stereo

ROOT, RECIPROCAL, TANH, SQUARE = range(4)


@kernel
def contrast(kind: int, z: Any) -> Any:
    """G(z), G′(z) and G″(z)."""
    one = spread(1)
    if kind == ROOT:
        inverse = inverse_root(z + spread(0.1))
        return (z + spread(0.1)) * inverse, spread(0.5) * inverse, spread(-0.25) * inverse * inverse * inverse
    if kind == RECIPROCAL:
        inverse = one / (z + spread(0.1))
        return inverse, spread(-1) * inverse * inverse, spread(2) * inverse * inverse * inverse
    if kind == TANH:
        series = one  # exp(z / 4); it falls short only where tanh is one anyway
        for term in range(6, 0, -1):
            series = one + series * z * spread(0.25 / term)
        for _ in range(3):
            series *= series
        tanh = one - spread(2) / (series + one)
        return tanh, one - tanh * tanh, spread(-2) * tanh * (one - tanh * tanh)
    return spread(0.5) * z * z, z, one


@kernel
def newton_step(
    packed: Array,
    filters: Matrices,
    kind: int,
    out: Matrices,
    costs: Array,
    stereo: Stereo,
    first: int,
    last: int,
) -> None:
    """out = E[G′ y xᴴ] − E[G′ + |y|² G″] filters, and costs = E[G], for each row."""
    size, frames = len(stereo) or len(filters), packed.shape[2]
    scores = room((frames, 2, LANES))
    w = room((size, 2, LANES))
    mean = spread(1 / frames)
    for block in range(first, last):
        f = block * LANES
        for k in range(size):
            for m in range(size):
                store(w, (m, 0), real(load(filters, (k, m, f))))
                store(w, (m, 1), imag(load(filters, (k, m, f))))
            cost = hessian = spread(0)
            one = two = join(spread(0), spread(0))
            for t in range(frames):
                y = join(spread(0), spread(0))
                for m in range(size):
                    x = take(packed, block, m, t)
                    y += join(load(w, (m, 0)), load(w, (m, 1))) * x
                value, slope, second_derivative = contrast(kind, power(y))
                cost += value
                hessian += slope + power(y) * second_derivative
                if len(stereo):  # both sums fit in registers, which saves a second pass
                    one += y * slope * conj(take(packed, block, 0, t))
                    two += y * slope * conj(take(packed, block, 1, t))
                else:
                    store(scores, (t, 0), real(y) * slope)
                    store(scores, (t, 1), imag(y) * slope)
            store(costs, (k, f), cost * mean)
            for m in range(size):
                gradient = one if m == 0 else two
                for t in range(0 if len(stereo) else frames):
                    x = take(packed, block, m, t)
                    gradient += join(load(scores, (t, 0)), load(scores, (t, 1))) * conj(x)
                store(out, (k, m, f), (gradient - load(filters, (k, m, f)) * hessian) * mean)
