"""From each talker's share of each frame to their turns, by thresholds with hysteresis."""

import numpy as np
from scipy.ndimage import uniform_filter1d

from flowbss.arrays import Array, runs
from flowbss.numerics.grid import Grid

SMOOTHING = 0.2  # seconds
ONSET, OFFSET = 0.15, 0.015  # of a talker's usual share: a turn reaches the first, and ends below the second
SHORTEST = 0.12  # seconds above ONSET
MOST_FLOOR = 0.25  # of that usual share, that the noise can give a talker
MOST_CROSSTALK = 0.2  # of the others' shares; more than this is the talker's own
MARGIN = 2.5  # over the lower quartile of what is falsely credited to a talker


def find_turns(shares: Array, grid: Grid, pause: float, in_turns: bool = True) -> Array:
    """True in each talker's turns, (talker, frame). A gap shorter than `pause` seconds ends no turn.

    Crosstalk is measured while others speak, which works only if people speak `in_turns`.
    """
    shares = uniform_filter1d(shares, grid.frames(SMOOTHING) | 1, axis=1)
    total, turns = shares.sum(axis=0), np.zeros(shares.shape, bool)
    for own, turn in zip(shares, turns, strict=True):
        if not own.max(initial=0) > 0:
            continue
        usual = _usual(own[own >= shares.max(axis=0)] if (own >= shares.max(axis=0)).any() else own)
        excess = own - _crosstalk(own, (total - own) * in_turns, usual)
        for start, stop in runs(excess > OFFSET * usual):
            turn[start:stop] = (excess[start:stop] > ONSET * usual).sum() >= grid.frames(SHORTEST)
        for start, stop in runs(~turn):
            turn[start:stop] = start > 0 and stop < len(turn) and stop - start < grid.frames(pause)
    return turns


def _usual(shares: Array) -> float:
    """The level of the speech among these frames, however many of them are pauses."""
    return float(np.median(shares[shares >= 0.2 * shares.max()]))


def _crosstalk(own: Array, others: Array, usual: float) -> Array:
    """The share that a talker gets while silent: some from the noise, and some from the others' speech."""
    floor = min(MARGIN * float(np.quantile(own[own > 0], 0.1)), MOST_FLOOR * usual)
    if not others.max() > 0:
        return np.array(floor)
    loud = others >= _usual(others)
    ratio = MARGIN * np.quantile(own[loud] / others[loud], 0.25)
    return np.maximum(floor, min(float(ratio), MOST_CROSSTALK) * others)
