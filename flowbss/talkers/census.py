"""Finding who is in a whole recording, window by window, keeping only summaries."""

import math
from dataclasses import dataclass

import numpy as np

from flowbss.arrays import Array, Spectra
from flowbss.doubts import Doubt
from flowbss.enhancement.noise_changes import steady_stretches
from flowbss.layout import Layout
from flowbss.numerics.grid import Grid
from flowbss.talkers.band import speech_band
from flowbss.talkers.candidates import Candidate, find_candidates
from flowbss.talkers.count_doubts import doubts_about
from flowbss.talkers.counting import ODDS, Roster
from flowbss.talkers.dropouts import dropout_doubts, gap_doubts
from flowbss.talkers.opening import Opening
from flowbss.talkers.signatures import Whitening
from flowbss.talkers.voices import cepstra
from flowbss.transforms.stft import STFT

HOP = 0.128  # seconds between the frames that are looked at; closer ones would only repeat each other
WINDOW = 30.0  # seconds that are clustered together, against their own noise
SHORTEST_WINDOW = 1.0
SURE = 8.0  # log odds; a merge this sure does not wait for the end
MOST_CANDIDATES = 40
DISTINCT, ALIKE = 0.54, 0.66  # a likeness under which the halves of a split are two people; over which, one
MAY_BE_TWO = "{0} may be two people who talk at once. If it is, use --sources 2."


@dataclass(frozen=True)
class People:
    count: int
    covariances: Array
    """(seat, row, column, bin): the spatial covariance of each place, in the speech band."""
    owners: Array
    """The talker at each seat. One who moves has several, and one who was asked for may have none."""
    doubts: tuple[Doubt, ...]


class Census:
    """`add` all the spectra, and then `conclude`. `count` is the number of people, or None if unknown.

    It does not look into the gaps of the `layout`, in which every signature is another.
    """

    def __init__(
        self, stft: STFT, rate: int, count: int | None, most: int, layout: Layout | None = None
    ) -> None:
        self._layout = layout or Layout(())
        self._gaps = np.reshape([gap[1:] for gap in self._layout.gaps], (-1, 2))
        self._frame = stft.length / rate
        self._frequencies, self._fewest, self._most = stft.frequencies(rate), count or 1, count or most
        self._opening: Opening | None = Opening(stft, rate)  # until the recording proves to be long
        grid = Grid(stft.hop / rate, rate / stft.length)
        self._stride = grid.frames(HOP)
        self._grid = Grid(grid.seconds * self._stride, grid.hertz)
        self._seen = 0
        self._held: list[tuple[Spectra, Array, Array]] = []  # the speech band, cepstra and times of frames
        self._levels: list[tuple[Array, Array]] = []  # the channels' powers and the times, of all frames
        self._candidates: list[Candidate] = []
        self._coherence: Array = np.zeros((), np.complex64)

    def add(self, spectra: Spectra) -> None:
        numbers = self._seen + np.arange(spectra.shape[2])
        self._seen += len(numbers)
        kept = (numbers % self._stride == 0) & spectra[:, 1].any(axis=0)  # digital silence says nothing
        ends = (numbers[:, None] + 1) * (self._grid.seconds / self._stride)
        whole = ~((ends > self._gaps[:, 0]) & (ends - self._frame < self._gaps[:, 1])).any(axis=1)
        kept &= whole
        chosen = spectra.swapaxes(1, 2)[:, kept]
        powers = np.square(np.abs(chosen), dtype=np.float64)
        times = numbers[kept] * (self._grid.seconds / self._stride)
        band = speech_band(chosen.swapaxes(1, 2), self._frequencies)
        self._held.append((band, cepstra(powers.sum(axis=0), self._frequencies).T, times))
        self._levels.append((powers.sum(axis=2), times))
        if self._opening:
            self._opening.add(spectra[..., whole])
        size = self._grid.frames(WINDOW)
        while self._frames_held() >= 3 * size // 2:  # so that the last window is no scrap
            self._opening = None
            self._examine(size)

    def _frames_held(self) -> int:
        return sum(len(times) for *_, times in self._held)

    def _examine(self, frames: int) -> None:
        band, features, times = (np.concatenate(each, axis=-1) for each in zip(*self._held, strict=True))
        self._held = [(band[..., frames:].copy(order="K"), features[:, frames:], times[frames:])]
        for part in steady_stretches(band[..., :frames], self._grid):
            self._enrol(*find_candidates(band[..., part], features[:, part].T, times[part], self._grid))

    def _roster(self, candidates: list[Candidate]) -> Roster:
        return Roster(candidates, Whitening(self._coherence), self._grid, self._layout.scattered)

    def _enrol(self, found: list[Candidate], coherence: Array) -> None:
        if not found:
            return
        self._coherence = self._coherence + coherence
        roster = self._roster(self._candidates + found)
        while len(roster.candidates) > self._fewest and (step := max(roster.merges(), key=ODDS)).odds > SURE:
            roster.take(step)
        while len(roster.candidates) > MOST_CANDIDATES:
            roster.take(max(roster.merges() + roster.drops(), key=ODDS))
        self._candidates = roster.candidates

    def conclude(self) -> People | None:
        """None if nothing stands out from the noise."""
        if (frames := self._frames_held()) >= self._grid.frames(SHORTEST_WINDOW):
            self._examine(frames)
        if not self._candidates:
            return None
        roster = self._roster(self._candidates)
        dropped = _settle(roster, self._fewest, self._most)
        split, unsure = self._second_look(self._opening, roster) if self._opening else (None, ())
        covariances, owners = _seats(split or roster)
        if self._opening and split:
            roster, dropped, covariances = split, [], self._opening.on_given_bins(covariances)
        powers, times = (np.concatenate(each, axis=-1) for each in zip(*self._levels, strict=True))
        doubts = gap_doubts(self._layout) + (
            () if self._layout.personal else dropout_doubts(powers, times, self._grid.seconds)
        )
        doubts += doubts_about(roster, dropped, self._fewest == self._most) + unsure
        return People(max(self._fewest, len(roster.candidates)), covariances, owners, doubts)

    def _second_look(self, opening: Opening, roster: Roster) -> tuple[Roster | None, tuple[Doubt, ...]]:
        """More people than the segments showed, if those showed only one, or fewer than were asked for."""
        wanted, given = min(max(self._fewest, 2), self._most), self._fewest == self._most
        shown = self._roster(roster.candidates)
        _settle(shown, 1, self._most)
        people = shown.candidates
        if len(people) >= wanted or (people[0].moves and not given):
            return None, ()
        if len((split := opening.split(wanted)).candidates) < wanted:
            return None, ()
        likeness = split.likeness() if max(step.odds for step in split.drops()) < 0 else math.inf
        if likeness < DISTINCT or (given and len(people) == 1):
            return split, ()
        return None, (Doubt(MAY_BE_TWO, (0,)),) * (likeness < ALIKE and not given)


def _settle(roster: Roster, fewest: int, most: int) -> list[tuple[float, Candidate]]:
    """Take the steps that are due. Gives those who were dropped, each with the log odds of that."""
    dropped = []
    while len(roster.candidates) > fewest:
        step = roster.likeliest()
        if step.odds < 0 and len(roster.candidates) <= most:
            break
        if len(step.members) == 1:
            dropped.append((step.odds, roster.candidates[step.members[0]]))
        roster.take(step)
    return dropped


def _seats(roster: Roster) -> tuple[Array, Array]:
    seats = [(row, seat) for row, each in enumerate(roster.candidates) for seat in each.seats]
    covariances = np.array([np.moveaxis(seat.halves.sum(axis=0), 0, -1) for _, seat in seats])
    return covariances, np.array([row for row, _ in seats])
