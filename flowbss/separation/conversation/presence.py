"""Who is present in a window, and whether they take turns in it."""

from collections.abc import Callable

import numpy as np

from flowbss.arrays import Array, has_sound
from flowbss.numerics.digital_silence import silent_runs, solve_without_silence

MOST_COMPANY = 0.45
SUSPECT_COMPANY = 0.3  # where the turns are rough, this much overlap suggests that more was missed
LEAST_ALONE, WINDOW = 4.0, 30.0  # seconds
SHORTEST_REST = 0.03  # of a window; it is about a second of the usual one


def all_at_once(active: Array, company: float = MOST_COMPANY) -> bool:
    """Whether the talkers hardly take turns. `active` is (talker, frame), and True while they speak.

    That is so if, beside the one who speaks, nearly half of the others do too on average.
    """
    speaking, talkers = active.sum(axis=0), np.count_nonzero(active.any(axis=1))
    return bool(talkers > 1 and speaking[speaking > 0].mean() - 1 > company * (talkers - 1))


def crowded(turns: Array, seconds: float) -> bool:
    """Whether somebody talks at once with others, and too seldom alone for their place to be learned.

    `turns` is (talker, frame) for a whole recording, and its frames are so many `seconds` apart.
    """
    unknown = (turns & (turns.sum(axis=0) == 1)).sum(axis=1) * seconds < LEAST_ALONE
    windows = np.array_split(turns, max(1, round(turns.shape[1] * seconds / WINDOW)), axis=1)
    company = MOST_COMPANY if windows[1:] else SUSPECT_COMPANY
    return any(all_at_once(each, company) and each[unknown].any() for each in windows)


def sounding(sources: Array) -> Array:
    """The rows that are not all zeros."""
    return np.flatnonzero([has_sound(each) for each in sources])


def among_sounding(solve: Callable[[Array, Array], Array], mixture: Array, sources: Array) -> Array:
    """Improve the sources that sound, by a method that needs a channel for each.

    They stay as they are if the channels are too few, or if there is only one source. Each stays silent where
    it was. The stretches in which none of them sounds are left out, or the method would fit the room tone.
    """
    rows, out = sounding(sources), sources.copy(order="K")
    if 2 <= len(rows) <= len(mixture):
        idle = silent_runs(sources, max(1, round(SHORTEST_REST * sources.shape[-1])))
        found = solve_without_silence(idle, solve, mixture, sources[rows])
        for row, own in zip(rows, found, strict=True):
            np.copyto(out[row], own, where=np.atleast_2d(sources[row]).any(axis=0))
    return out
