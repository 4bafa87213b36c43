"""Cancelling the crosstalk that movement causes, with gains that change over time.

A fixed filter cancels a talker at their mean place. As their head moves, some of them leaks into the other
outputs, with a gain that holds for a fraction of a second in each bin. That gain is fitted over the frames
around, most of all where the output's own talker is quiet. What leaves one output returns to its source.
"""

from itertools import permutations

import numpy as np
from scipy.linalg import toeplitz

from flowbss.arrays import Array, Spectra
from flowbss.numerics.smoothing import neighbour_sum
from flowbss.numerics.spectra import by_frame

FLOOR = 1e-2  # of a bin's mean power
SHRINKAGE = 60.0  # the inverse of a leak's expected power; where the evidence is less, the gain stays near 0
RUN = 32  # frames that are smoothed together


def tracked(sources: Spectra, guide: Spectra, frames: float, redundancy: float) -> Spectra:
    """`guide` says when each source is quiet. Gains are smoothed by a Gaussian of so many `frames`.

    `redundancy` is how many frames hold each sample.
    """
    given, scale = by_frame(sources), np.float32(max(float(np.abs(sources).max()), 1e-30))
    out, heard = given.copy(), [each.any(axis=1) for each in given]
    shrinkage = SHRINKAGE * redundancy / (4 * frames * np.sqrt(2 * np.pi))
    for own, other in permutations(range(len(given)), 2):
        if (both := heard[own] & heard[other]).any():
            target, leak = given[own, both] / scale, given[other, both] / scale
            quiet = neighbour_sum(np.square(np.abs(guide[own].T[both]) / scale)) / 4
            weighted = leak.conj() / (quiet + FLOOR * quiet.mean(axis=0) + 1e-20)
            gains = smoothed_in_time(target * weighted, frames) / (
                smoothed_in_time((leak * weighted).real, frames) + shrinkage
            )
            out[own, both] -= (moved := gains * given[other, both])
            out[other, both] += moved
    return out.swapaxes(1, 2)


def smoothed_in_time(values: Array, frames: float) -> Array:
    """(frame, bin) values under a Gaussian, as products of matrices, which are far quicker than a filter."""
    reach = int(2.5 * frames + 0.5)
    bell = np.exp(-np.square(np.arange(-reach, reach + 1) / frames) / 2)
    reals = np.ascontiguousarray(values).view(values.real.dtype)
    band = toeplitz(np.eye(1, RUN)[0] * bell[0], np.pad(bell, (0, RUN - 1))) / bell.sum()
    padded, band = np.pad(reals, ((reach, reach + RUN), (0, 0))), band.astype(reals.dtype)
    pieces = [band @ padded[start : start + band.shape[1]] for start in range(0, len(reals), RUN)]
    return np.concatenate(pieces)[: len(reals)].view(values.dtype)
