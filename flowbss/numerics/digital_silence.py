"""Stretches of digital silence. They say nothing, and would drag along every mean that a method takes."""

from collections.abc import Callable

import numpy as np

from flowbss.arrays import Array, runs


def gaps(stream: Array, shortest: int) -> Array:
    """True for each item in a run of `shortest` or more that hold only zeros."""
    found = np.zeros(stream.shape[-1], bool)
    if np.count_nonzero(stream[(0,) * (stream.ndim - 1)] == 0) >= shortest:  # a glance settles most streams
        silent = np.asarray(~stream.any(axis=tuple(range(stream.ndim - 1))))
        for start, stop in runs(silent, shortest):
            found[start:stop] = True
    return found


def without(stream: Array, unwanted: Array) -> Array:
    """The other items, laid out in memory as the stream is."""
    kept = np.empty_like(stream[..., : np.count_nonzero(~unwanted)])
    kept[...] = stream[..., ~unwanted]
    return kept


def solved_around(silent: Array, solve: Callable[..., Array], *streams: Array) -> Array:
    """Solve with the `silent` items cut out, and put silence back in their place."""
    found = solve(*(without(stream, silent) for stream in streams))
    result = np.zeros_like(found, shape=(*found.shape[:-1], len(silent)))
    result[..., ~silent] = found
    return result
