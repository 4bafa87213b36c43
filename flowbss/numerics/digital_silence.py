"""Finding and cutting out digital silence, which holds no information and would bias a method's statistics.

Streams have time on their last axis. An item is one sample or one frame.
"""

from collections.abc import Callable

import numpy as np

from flowbss.arrays import Array, runs


def silent_runs(stream: Array, shortest: int) -> Array:
    """A mask over time that is True within every run of at least `shortest` all-zero items."""
    found = np.zeros(stream.shape[-1], bool)
    if np.count_nonzero(stream[(0,) * (stream.ndim - 1)] == 0) >= shortest:  # a quick test on one row
        silent = np.asarray(~stream.any(axis=tuple(range(stream.ndim - 1))))
        for start, stop in runs(silent, shortest):
            found[start:stop] = True
    return found


def without(stream: Array, unwanted: Array) -> Array:
    """The stream without the `unwanted` items, in the same memory layout."""
    kept = np.empty_like(stream[..., : np.count_nonzero(~unwanted)])
    return np.concatenate([stream[..., :0], *(stream[..., slice(*run)] for run in runs(~unwanted))], -1, kept)


def solve_without_silence(silent: Array, solve: Callable[..., Array], *streams: Array) -> Array:
    """Solve with the `silent` items cut out, and put silence back in their place."""
    if not silent.any():
        return solve(*streams)
    found = solve(*(without(stream, silent) for stream in streams))
    result = np.zeros_like(found, shape=(*found.shape[:-1], len(silent)))
    result[..., ~silent] = found
    return result
