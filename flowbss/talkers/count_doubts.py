"""Saying where a count of the talkers was a close call."""

import numpy as np
from scipy.sparse.csgraph import connected_components

from flowbss.doubts import Doubt, listed
from flowbss.talkers.candidates import Candidate
from flowbss.talkers.counting import Roster
from flowbss.talkers.moves import handovers

UNSURE = 1.5  # log odds nearer to zero than this are a doubt
UNSURE_OF_SEAT = 4.0  # the same, where one voice ends before the other begins
MOVED = (
    "{{0}} seems to move, and speaks from another place at about {} s. Only the voice links the places. "
    "If they are two people, use --sources {}."
)
MAY_HAVE_MOVED = "{{0}} and {{1}} may be one person who moved. If they are, use --sources {}."
LITTLE_SPEECH = 8.0  # seconds
TOO_LITTLE = "There is too little speech to be sure of the count. If it is wrong, give it with --sources."


def doubts_about(roster: Roster, dropped: list[tuple[float, Candidate]], given: bool) -> tuple[Doubt, ...]:
    """`dropped` are the candidates that were taken for nobody, each with the log odds of that.

    A count that was `given` is questioned only on clear evidence.
    """
    count, margin = len(roster.candidates), -UNSURE if given else UNSURE
    fewer, more = f"--sources {count - 1}", f"--sources {count + 1}"
    groups = _alike(roster, -margin)
    doubts = [
        Doubt(
            f"{listed(len(rows))} may be one person. If they are, use --sources {count + 1 - len(rows)}.",
            rows,
        )
        for rows in groups
    ]
    doubts += [
        Doubt(f"{{0}} may be a noise, or others talking at once. If it is, use {fewer}.", step.members)
        for step in roster.drops()
        if step.odds > -margin and count > 1 and not any(step.members[0] in rows for rows in groups)
    ]
    doubts += [
        Doubt(f"{{0}} may be two people. If it is, use {more}.", (row,))
        for row, each in enumerate(roster.candidates)
        if each.unity < margin
    ]
    doubts += _about_moves(roster, groups, given)
    if moments := sorted(each.moment for odds, each in dropped if odds < margin):
        doubts.append(Doubt(f"Somebody else may speak at about {moments[0]:.0f} s. If so, use {more}."))
    if not given and not doubts and sum(each.seconds for each in roster.candidates) < LITTLE_SPEECH:
        doubts.append(Doubt(TOO_LITTLE))
    return tuple(doubts)


def _about_moves(roster: Roster, alike: list[tuple[int, ...]], given: bool) -> list[Doubt]:
    """Voices are weak evidence, so every link by voice is told, and so is one that was nearly made."""
    people, doubts = roster.candidates, []
    for row, each in enumerate(people):
        if each.moves:
            moment = sorted(seat.moment for seat in each.moves)[1]
            doubts.append(Doubt(MOVED.format(f"{moment:.0f}", len(people) + 1), (row,)))
    for step in [] if given else roster.moves():
        in_succession = handovers(*(people[k] for k in step.members)) == 1
        told = any(set(step.members) <= set(rows) for rows in alike)
        if step.odds > -(UNSURE_OF_SEAT if in_succession else UNSURE) and not told:
            doubts.append(Doubt(MAY_HAVE_MOVED.format(len(people) - 1), step.members))
    return doubts


def _alike(roster: Roster, odds: float) -> list[tuple[int, ...]]:
    """The groups of candidates that merges likelier than these odds would join."""
    links = np.zeros((len(roster.candidates),) * 2, bool)
    for step in roster.merges():
        links[step.members] = step.odds > odds
    count, labels = connected_components(links, directed=False)
    groups = (tuple(np.flatnonzero(labels == label).tolist()) for label in range(count))
    return [rows for rows in groups if len(rows) > 1]
