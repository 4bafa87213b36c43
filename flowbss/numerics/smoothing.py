"""Sums over the neighbours of each time-frequency point."""

import numpy as np

from flowbss.arrays import Array


def local_sum(values: Array) -> Array:
    """Over three frames and three bins of (..., frame, bin); the outer bins count half."""
    frames = values.copy()
    frames[..., 1:, :] += values[..., :-1, :]
    frames[..., :-1, :] += values[..., 1:, :]
    both = 2 * frames
    both[..., 1:] += frames[..., :-1]
    both[..., :-1] += frames[..., 1:]
    return both


def band_sum(values: Array, reach: int) -> Array:
    """Over the bins within `reach`, on the last axis. It subtracts, so values must be of like size."""
    bins = values.shape[-1]
    running = np.pad(values, [(0, 0)] * (values.ndim - 1) + [(reach + 1, reach)]).cumsum(axis=-1)
    return running[..., 2 * reach + 1 :] - running[..., :bins]
