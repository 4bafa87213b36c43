"""Who speaks when, judged from the sources' levels alone."""

import numpy as np

from flowbss.arrays import Array, runs

STEP = 0.04  # seconds
SHORTEST_PAUSE, SHORTEST_TURN = 0.3, 0.1  # seconds

# In decibels:
BELOW_OWN_PEAKS = 25
BELOW_ALL_PEAKS = 35  # a source that never comes closer to the loudest holds nobody
BELOW_OTHERS = 18  # what is further below another source at that moment is its leak
ABOVE_NOISE = 6


def turns_of(active: Array, shortest_pause: float = 0) -> Array:
    """(run, 2): the step at which each run starts, and the one after its end. Shorter pauses are bridged."""
    edges = runs(active).ravel()
    brief = 1 + 2 * np.flatnonzero((edges[2::2] - edges[1:-1:2]) * STEP < shortest_pause)
    return np.delete(edges, [brief, brief + 1]).reshape(-1, 2)


def activity(powers: Array) -> Array:
    """Whether each source sounds in each step. Both are (source, step)."""
    levels = 10 * np.log10(powers + 1e-40)
    noise = np.percentile(levels, 5, axis=1, keepdims=True)
    # Peaks among the steps that hold something, or one who speaks once in an hour would have none.
    peaks = np.array([[np.percentile(each[each >= each.max() - 50], 98)] for each in levels])
    steady = peaks - 2 * ABOVE_NOISE  # a sound that never pauses is not its own noise
    least = np.maximum(peaks - BELOW_OWN_PEAKS, np.minimum(noise + ABOVE_NOISE, steady))
    heard = (powers > 0) & (levels > least.clip(peaks.max() - BELOW_ALL_PEAKS))
    heard &= levels > levels.max(axis=0) - BELOW_OTHERS
    active = np.zeros_like(heard)
    for source, each in enumerate(heard):
        for start, end in turns_of(each, SHORTEST_PAUSE):
            active[source, start:end] = (end - start) * STEP >= SHORTEST_TURN
    return active
