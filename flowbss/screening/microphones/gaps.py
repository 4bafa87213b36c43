"""What the channels' levels over a whole recording show: speech, and microphones that stop."""

import numpy as np

from flowbss.arrays import Array, in_blocks, runs
from flowbss.screening.microphones.excerpts import BLOCK

SYLLABLE, LEAST_SPEECH = 10, 0.5  # blocks; seconds
RISE, GATED_RISE = 30.0, 4.0  # of a syllable's power over the quiet moments; less, if those are mostly muted
SHORTEST_GAP = 0.05  # seconds
AUDIBLE = 1e-4  # of a channel's mean power
BEARABLE, BEARABLE_SHARE = 2.0, 0.08  # seconds of gaps, and their share of the recording
FEW_GAPS, MOST_GAPS = 2, 20  # that a person's own microphone can have, and an array's


def speaks(powers: Array) -> bool:
    """Whether a channel with these block powers rises and falls as speech does, however seldom."""
    syllables = in_blocks(powers, SYLLABLE)
    heard = syllables[syllables.all(axis=1)].sum(axis=1)
    if not len(heard):
        return False
    rise = RISE if len(heard) > len(syllables) / 2 else GATED_RISE
    return bool((heard > rise * np.quantile(heard, 0.1)).sum() * SYLLABLE * BLOCK >= LEAST_SPEECH)


def gaps(powers: Array, most: float) -> list[tuple[int, int, int]]:
    """Where a channel is digitally silent and others are not: its row, and the start and stop in blocks.

    Each reaches a block further on either side, since a gap begins within a block. A channel with more
    than `most` has a noise gate, and no gaps.
    """
    audible = powers > AUDIBLE * powers.sum(axis=1, keepdims=True) / max(1, powers.shape[1])
    heard, found = np.concatenate([[0], audible.any(axis=0).cumsum()]), []
    for row, own in enumerate(powers):
        missed = [
            run for run in runs(own == 0).tolist() if (heard[run[1]] - heard[run[0]]) * BLOCK >= SHORTEST_GAP
        ]
        if len(missed) <= most:
            found += [(row, max(0, start - 1), stop + 1) for start, stop in missed]
    return found


def too_often_missing(powers: Array, spare: int) -> list[int]:
    """The rows that a separation does better without than with their gaps; `spare` of them at most."""
    found = gaps(powers, most=np.inf)
    seconds = BLOCK * np.bincount(
        [row for row, *_ in found], [stop - start for _, start, stop in found], len(powers)
    )
    limits = np.full(len(powers), min(BEARABLE, BEARABLE_SHARE * BLOCK * powers.shape[1]))
    if sum(row == 0 for row, *_ in found) <= FEW_GAPS:
        limits[:1] *= 5  # the reference, whose place another would have to take
    return [int(row) for row in np.argsort(-seconds)[: max(0, spare)] if seconds[row] > limits[row]]
