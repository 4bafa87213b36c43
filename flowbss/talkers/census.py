"""Finding who is in a whole recording, window by window, keeping only summaries."""

from dataclasses import dataclass
from operator import attrgetter

import numpy as np

from flowbss.arrays import Array, Spectra
from flowbss.doubts import Doubt
from flowbss.numerics.grid import Grid
from flowbss.talkers.band import speech_band
from flowbss.talkers.candidates import Candidate, find_candidates
from flowbss.talkers.count_doubts import doubts_about
from flowbss.talkers.counting import Roster, Step
from flowbss.talkers.dropouts import dropout_doubts
from flowbss.talkers.signatures import Whitening
from flowbss.talkers.voices import cepstra

HOP = 0.128  # seconds between the frames that are looked at; closer ones would only repeat each other
WINDOW = 30.0  # seconds that are clustered together, against their own noise
SHORTEST_WINDOW = 1.0
SURE = 8.0  # log odds; a merge this sure does not wait for the end
MOST_CANDIDATES = 40

_ODDS = attrgetter("odds")


@dataclass(frozen=True)
class People:
    covariances: Array
    """(talker, row, column, bin): each one's spatial covariance in the speech band.

    It is zero for one who was asked for and not found."""
    doubts: tuple[Doubt, ...]


class Census:
    """`add` all the spectra, and then `conclude`. `count` is the number of people, or None if unknown."""

    def __init__(self, frequencies: Array, grid: Grid, count: int | None, most: int) -> None:
        self._frequencies, self._fewest, self._most = frequencies, count or 1, count or most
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
        chosen = spectra.swapaxes(1, 2)[:, kept]
        powers = np.square(np.abs(chosen), dtype=np.float64)
        times = numbers[kept] * (self._grid.seconds / self._stride)
        band = speech_band(chosen.swapaxes(1, 2), self._frequencies)
        self._held.append((band, cepstra(powers.sum(axis=0), self._frequencies).T, times))
        self._levels.append((powers.sum(axis=2), times))
        size = self._grid.frames(WINDOW)
        while self._frames_held() >= 3 * size // 2:  # so that the last window is no scrap
            self._examine(size)

    def _frames_held(self) -> int:
        return sum(len(times) for *_, times in self._held)

    def _examine(self, frames: int) -> None:
        band, features, times = (np.concatenate(each, axis=-1) for each in zip(*self._held, strict=True))
        self._held = [(band[..., frames:].copy(order="K"), features[:, frames:], times[frames:])]
        found, coherence = find_candidates(band[..., :frames], features[:, :frames].T, times, self._grid)
        if not found:
            return
        self._coherence = self._coherence + coherence
        roster = Roster(self._candidates + found, Whitening(self._coherence), self._grid)
        while len(roster.candidates) > self._fewest and (step := max(roster.merges(), key=_ODDS)).odds > SURE:
            roster.take(step)
        while len(roster.candidates) > MOST_CANDIDATES:
            roster.take(_likeliest(roster))
        self._candidates = roster.candidates

    def conclude(self) -> People | None:
        """None if nothing stands out from the noise."""
        if (frames := self._frames_held()) >= self._grid.frames(SHORTEST_WINDOW):
            self._examine(frames)
        if not self._candidates:
            return None
        roster = Roster(self._candidates, Whitening(self._coherence), self._grid)
        dropped: list[tuple[float, Candidate]] = []
        while len(roster.candidates) > self._fewest:
            step = _likeliest(roster)
            if step.odds < 0 and len(roster.candidates) <= self._most:
                break
            if len(step.members) == 1:
                dropped.append((step.odds, roster.candidates[step.members[0]]))
            roster.take(step)
        covariances = np.array([np.moveaxis(each.halves.sum(axis=0), 0, -1) for each in roster.candidates])
        covariances = np.pad(covariances, [(0, max(0, self._fewest - len(covariances)))] + [(0, 0)] * 3)
        powers, times = (np.concatenate(each, axis=-1) for each in zip(*self._levels, strict=True))
        doubts = doubts_about(roster, dropped, self._fewest == self._most)
        return People(covariances, dropout_doubts(powers, times, self._grid.seconds) + doubts)


def _likeliest(roster: Roster) -> Step:
    return max(roster.merges() + roster.drops(), key=_ODDS)
