"""What the channels' levels over a whole recording show: speech, and microphones that stop."""

import numpy as np
from scipy.ndimage import uniform_filter1d

from flowbss.arrays import Array, runs
from flowbss.screening.microphones.excerpts import BLOCK

SYLLABLE, LEAST_SPEECH = 10, 0.5  # blocks; seconds
RISE = 30.0  # of a syllable's power over a channel's quiet moments
SHORTEST_GAP = 0.05  # seconds
AUDIBLE = 1e-4  # of a channel's mean power
MOST_GAPS = 20  # a channel with more has a noise gate


def speaks(powers: Array) -> bool:
    """Whether a channel with these block powers rises and falls as speech does, however seldom."""
    smooth = uniform_filter1d(powers, SYLLABLE)[uniform_filter1d(powers > 0, SYLLABLE, output=float) > 0.99]
    return bool(len(smooth)) and (smooth > RISE * np.quantile(smooth, 0.1)).sum() * BLOCK >= LEAST_SPEECH


def gaps(powers: Array) -> list[tuple[int, int, int]]:
    """Where a channel is digitally silent and others are not: its row, and the start and stop in blocks.

    Each reaches a block further on either side, since a gap begins within a block.
    """
    audible = powers > AUDIBLE * powers.mean(axis=1, keepdims=True)
    heard, found = np.concatenate([[0], audible.any(axis=0).cumsum()]), []
    for row, own in enumerate(powers):
        missed = [
            run for run in runs(own == 0).tolist() if (heard[run[1]] - heard[run[0]]) * BLOCK >= SHORTEST_GAP
        ]
        if len(missed) <= MOST_GAPS:
            found += [(row, max(0, start - 1), stop + 1) for start, stop in missed]
    return found
