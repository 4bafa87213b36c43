"""Who speaks when in a whole recording, with the talkers numbered by their first words."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from flowbss.arrays import Array
from flowbss.doubts import Doubt, listed
from flowbss.numerics.grid import Grid
from flowbss.separation.conversation.presence import all_at_once, crowded
from flowbss.talkers.turns import find_turns

LEAST_SHARE = 1e-3  # marks a pause within a turn
SHORT = 45.0  # seconds
ALL_AT_ONCE = (
    "People talk at once for most of this recording, so the turns are rough, and so is a count that was not "
    "given with --sources."
)


@dataclass(frozen=True)
class Diarisation:
    talkers: Array
    """(talker, frame): each one's share within their turns, and 0 outside them."""
    doubts: tuple[Doubt, ...]


def diarise(shares: Array, doubts: Sequence[Doubt], grid: Grid, pause: float) -> Diarisation:
    """From (talker, frame) shares, and the doubts about their rows. A talker with no turn comes last."""
    turns = find_turns(shares, grid, pause)
    if rough := turns.shape[1] < grid.frames(SHORT) and crowded(turns, grid.seconds):
        turns = find_turns(shares, grid, pause, in_turns=False)
    if rough or all_at_once(turns):  # one who was not found among them is most likely talking too
        turns[~turns.any(axis=1)] = turns.any(axis=0)
        doubts = [*doubts, Doubt(ALL_AT_ONCE)]
    heard = turns.any(axis=1)
    order = np.argsort(np.where(heard, turns.argmax(axis=1), np.inf), kind="stable")
    rows = np.argsort(order).tolist()
    found = [replace(each, talkers=tuple(sorted(rows[k] for k in each.talkers))) for each in doubts]
    if silent := tuple(rows[k] for k in np.flatnonzero(~heard)):
        found.append(Doubt(f"No speech was found for {listed(len(silent))}.", silent))
    return Diarisation((shares.clip(LEAST_SHARE, 1) * turns)[order].astype(np.float32), tuple(found))
