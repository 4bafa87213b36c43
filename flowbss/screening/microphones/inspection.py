"""Looking through a recording for its microphones, and saying what was found."""

from dataclasses import replace

import numpy as np

from flowbss.arrays import Array, Audio
from flowbss.errors import inform, warn
from flowbss.layout import Gap, Layout
from flowbss.screening.channel_survey import ChannelSurvey
from flowbss.screening.diagnosis import going_without
from flowbss.screening.flaws import Flaw
from flowbss.screening.microphones.excerpts import Excerpts
from flowbss.screening.microphones.gaps import gaps, speaks, too_often_missing
from flowbss.screening.microphones.lags import NATURAL_APART, lateness, shifted
from flowbss.screening.microphones.lineup import Plan
from flowbss.screening.microphones.relations import Relations
from flowbss.screening.microphones.roles import Roles, roles
from flowbss.screening.twins import find_twins, mended

NOTABLE_GAP = 0.1  # seconds


class Inspection:
    """`add` all of a recording's (channel, sample) blocks, and then `conclude`."""

    def __init__(self, layout: Layout, rate: int, origin: str) -> None:
        self._layout, self._rate, self._origin, self._samples = layout, rate, origin, 0
        self._survey = ChannelSurvey(len(layout.rows), rate, layout.numbers)
        self._excerpts = Excerpts(len(layout.rows), rate)

    def add(self, audio: Audio) -> None:
        self._survey.add(audio)
        self._excerpts.add(audio)
        self._samples += audio.shape[1]

    def conclude(self, needed: int, line_up: bool, whole: bool) -> Plan:
        """Dead and copied channels stay if fewer than `needed` would be left, so that they are refused.

        An array's microphone that is silent for long is left out too, if there are enough others. With
        `whole`, so is any other.
        """
        self._survey.catch_up()
        audio, powers = self._excerpts.conclude()
        twins = [each for each in find_twins(audio) if each.loud < each.safety or each.lost(audio).any()]
        flaws = self._empty_channels(powers) | {
            each.safety: self._flaw(
                each.safety,
                f"is a safety track, which mends channel {self._layout.numbers[each.loud]}",
                each.loud,
            )
            for each in twins
            if each.lost(audio).any()
        }
        flaws = {
            row: flaw for row, flaw in flaws.items() if flaw.original not in flaws or flaw.original < row
        }
        live = [row for row in range(len(audio)) if row not in flaws]
        late, found = np.zeros(len(audio), int), Roles({}, [], False, False)
        if len(live) >= needed:
            late[live], found = self._compare(mended(audio, twins), powers, live, line_up)
        whole |= not (found.personal or self._layout.apart)
        missing = too_often_missing(powers[found.room], whole * (len(found.room) - max(2, needed)))
        strangers = found.strangers | {
            found.room[at]: "is silent for part of the recording" for at in missing
        }
        flaws = self._left_out(flaws, strangers, len(live), needed)
        kept = [row for row in range(len(audio)) if row not in flaws]
        if late[kept].all():  # all that were in step have been left out
            late -= late[kept[0]]
        layout = replace(
            self._layout.taking(kept),
            stand_ins=tuple(_stand_in(row, flaws, kept) for row in range(len(audio))),
            personal=found.personal,
            unmixed=found.unmixed,
            gaps=self._gaps(powers, late, [row for row in found.room if row in kept], kept),
        )
        self._tell_of(late, kept)
        return Plan(layout, kept, late[kept].tolist(), [each for each in twins if each.safety in flaws])

    def _empty_channels(self, powers: Array) -> dict[int, Flaw]:
        """One who seldom speaks on a call leaves their channel faint and steady for most of the time."""
        return {
            row: flaw
            for row, flaw in self._survey.flaws().items()
            if flaw.kind == "copy"
            or (flaw.kind == "dead" and not ("noise" in flaw.words and speaks(powers[row])))
        }

    def _flaw(self, row: int, words: str, original: int | None = None) -> Flaw:
        number = self._layout.numbers[row]
        return Flaw("foreign", f"channel {number} {words}", number, original)

    def _compare(self, audio: Audio, powers: Array, live: list[int], line_up: bool) -> tuple[Array, Roles]:
        late, relations = np.zeros(len(live), int), Relations(audio[live], self._rate)
        if line_up and relations.usable and (late := lateness(audio[live], self._rate, relations)).any():
            relations = Relations(shifted(audio[live], late, self._excerpts.joins), self._rate)
        if not relations.usable:
            return late, Roles({}, [], False, False)
        places = list(range(len(live)))
        found = roles(relations, places, [place for place in places if speaks(powers[live[place]])])
        late[[place not in found.room for place in places]] = 0
        if found.personal:  # each keeps their own microphone's time, however far apart they sit
            late[np.abs(late) < NATURAL_APART * self._rate] = 0
        strangers = {live[place]: words for place, words in found.strangers.items()}
        return late, found._replace(strangers=strangers, room=[live[place] for place in found.room])

    def _left_out(
        self, flaws: dict[int, Flaw], strangers: dict[int, str], live: int, needed: int
    ) -> dict[int, Flaw]:
        if self._layout.chosen or live < needed:
            return {}
        foreign = {row: self._flaw(row, words) for row, words in strangers.items()}
        if live - len(foreign) < 2:
            words = ", and ".join(flaw.words for flaw in foreign.values())
            warn(f"{self._origin}: {words}. That leaves one microphone, which is too few to separate by.")
            foreign = {}
        if flaws := dict(sorted((flaws | foreign).items())):
            warn(going_without(flaws, self._origin) + " To keep one, name it in --channels." * bool(foreign))
        return flaws

    def _gaps(self, powers: Array, late: Array, room: list[int], kept: list[int]) -> tuple[Gap, ...]:
        """Moving a channel leaves one too, at an end."""
        block, end = self._excerpts.block, self._samples
        found = [(room[place], start * block, stop * block) for place, start, stop in gaps(powers[room])]
        spans = [(row, max(0, start - late[row]), min(end, stop - late[row])) for row, start, stop in found]
        for row in room if not self._layout.apart else []:
            self._warn_of(row, np.array([span[1:] for span in spans if span[0] == row]) / self._rate)
        spans += [(row, end - late[row], end) if late[row] > 0 else (row, 0, -late[row]) for row in room]
        return tuple(
            Gap(kept.index(row), float(start / self._rate), float(stop / self._rate))
            for row, start, stop in spans
            if stop > start
        )

    def _warn_of(self, row: int, silences: Array) -> None:
        if notable := [(start, stop) for start, stop in silences if stop - start >= NOTABLE_GAP]:
            (start, stop), *others = notable
            more = f", and {len(others)} more time{'s' * (len(others) > 1)}" * bool(others)
            warn(
                f"{self._origin}: {self._layout.rows[row]} is silent from {start:.1f} to {stop:.1f} s{more}."
            )

    def _tell_of(self, late: Array, kept: list[int]) -> None:
        times = {self._layout.rows[row]: 1000 * late[row] / self._rate for row in kept if late[row]}
        parts = [f"{name} is {abs(ms):.1f} ms {'late' if ms > 0 else 'early'}" for name, ms in times.items()]
        if parts:
            inform(f"{self._origin}: {', and '.join(parts)}; lined up.")


def _stand_in(row: int, flaws: dict[int, Flaw], kept: list[int]) -> int:
    """A copy's is its original, and any other channel's the first microphone."""
    own = flaws[row].original if row in flaws else row
    return kept.index(own) if own in kept else 0
