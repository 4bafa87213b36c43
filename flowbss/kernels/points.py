"""Loops over the time-frequency points of plain (channel, frame, bin) arrays."""

from flowbss.arrays import Array, Matrices
from flowbss.kernels.compiler import kernel, no_unrolling
from flowbss.kernels.lanes import LANES, conj, load, spread, store
from flowbss.kernels.scratch import clear, room

RUN = 4  # frames that stay in the nearest cache while all their products are formed


@kernel
def correlate(left: Array, right: Array, gain: float, out: Matrices) -> None:
    """out += the sum over frames of (gain left) (gain right)ᴴ."""
    frames = left.shape[1]
    for start in range(0, frames, RUN):
        for f in range(0, left.shape[2], LANES):
            for i in range(len(left)):
                for j in range(len(right)):
                    summed = load(out, (i, j, f))
                    for t in range(start, min(start + RUN, frames)):
                        other = load(right, (j, t, f)) * spread(gain)
                        summed += load(left, (i, t, f)) * spread(gain) * conj(other)
                    store(out, (i, j, f), summed)


@kernel
def inverse_variances(powers: Array, scales: Array, half_width: int, floor: float, out: Array) -> None:
    """out = 1 / (floor + the mean of scales × powers over the bins within `half_width`)."""
    no_unrolling()
    bins = powers.shape[2]
    row = room((bins + 2 * half_width + LANES,))
    clear(row)
    for k in range(powers.shape[0]):
        for t in range(powers.shape[1]):
            for f in range(0, bins, LANES):
                store(row, (half_width + f,), load(powers, (k, t, f)) * load(scales, (k, f)))
            for f in range(0, bins, LANES):
                total = spread(0)
                for shift in range(2 * half_width + 1):
                    total += load(row, (f + shift,))
                store(out, (k, t, f), spread(1) / (spread(floor) + total * spread(1 / (2 * half_width + 1))))
