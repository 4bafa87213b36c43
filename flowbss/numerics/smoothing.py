"""Sums over the neighbours of each time-frequency point."""

import numpy as np

from flowbss.arrays import Array


def local_sum(values: Array) -> Array:
    """The sum over 3 frames × 3 bins around each point of (..., frame, bin). The centre bin counts twice."""
    frames = values.copy()
    frames[..., 1:, :] += values[..., :-1, :]
    frames[..., :-1, :] += values[..., 1:, :]
    return neighbour_sum(frames)


def neighbour_sum(values: Array) -> Array:
    """The sum over 3 bins along the last axis. The centre bin counts twice."""
    sums = 2 * values
    sums[..., 1:] += values[..., :-1]
    sums[..., :-1] += values[..., 1:]
    return sums


def band_sum(values: Array, half_width: int) -> Array:
    """The moving sum along the last axis, over `half_width` bins on either side.

    It takes differences of a cumulative sum, so it is accurate only for values of similar size.
    """
    bins = values.shape[-1]
    running = np.pad(values, [(0, 0)] * (values.ndim - 1) + [(half_width + 1, half_width)]).cumsum(axis=-1)
    return running[..., 2 * half_width + 1 :] - running[..., :bins]
