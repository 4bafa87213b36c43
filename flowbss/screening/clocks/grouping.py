"""Sorting a recording's files into groups that share sound, each in the time of its first file."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

from flowbss.layout import File
from flowbss.screening.clocks.cross_spectra import Pair
from flowbss.screening.clocks.fitting import Link
from flowbss.screening.clocks.pairing import link
from flowbss.screening.clocks.time_map import TimeMap
from flowbss.screening.clocks.tracks import Track

_MOST_PARTNERS = 4  # that a file is compared with, so that many unrelated files do not take for ever


@dataclass(frozen=True, eq=False)
class Take:
    """What one file holds."""

    file: File
    channels: Sequence[Track]

    @property
    def seconds(self) -> float:
        return self.channels[0].seconds

    @cached_property
    def tracks(self) -> list[Track]:
        """One or two channels to compare. A mix could cancel the sound, and the first may be dead."""
        liveliest = max(track.liveliness.mean() for track in self.channels)
        loudest = max(track.loudness for track in self.channels)
        return sorted(
            self.channels,
            key=lambda track: (track.liveliness.mean() < liveliest / 2, track.loudness < loudest - 30),
        )[:2]


Group = dict[Take, Link]


def groups(takes: Sequence[Take]) -> list[Group]:
    """A file that shares no sound with the first of a group may still join it through another member."""
    left, found = list(takes), []
    tries = Counter[Take]()
    while left:
        members = [left.pop(0)]
        group = {members[0]: Link(TimeMap.line())}
        for partner in members:  # it grows meanwhile
            for take in [each for each in left if tries[each] < _MOST_PARTNERS]:
                tries[take] += 1
                if placed := _as_twin(take, group) or _through(partner, group[partner], take):
                    group[take] = placed
                    members.append(take)
                    left.remove(take)
        found.append(group)
    return found


def _as_twin(take: Take, group: Group) -> Link | None:
    """The mono files of a second recorder get one map, so that they keep their delays to each other."""
    for member, placed in group.items():
        if placed.clock.moves and (member.file.rate, member.file.samples) == (
            take.file.rate,
            take.file.samples,
        ):
            found = _link(member, take)
            return placed if found and not (found.clock.moves or found.jumps) else None
    return None


def _through(partner: Take, placed: Link, take: Take) -> Link | None:
    if not (found := _link(partner, take)):
        return None
    jumps = tuple((placed.clock.when(time), size) for time, size in found.jumps)
    return replace(found, clock=placed.clock.then(found.clock), jumps=jumps)


def _link(reference: Take, other: Take) -> Link | None:
    same_rate = reference.file.rate == other.file.rate
    pairs = (Pair(ours, theirs) for ours in reference.tracks for theirs in other.tracks)
    return next(filter(None, (link(pair, same_rate) for pair in pairs)), None)
