"""Counting the talkers: candidates are merged or dropped, likeliest first, while the evidence is for it.

Evidence is in log odds. Two candidates are one person if they lie in one direction, share a place, and sound
alike. A candidate is nobody if it is a sum of others, as an overlap is, or if it is too brief, too faint
or too even for speech.
"""

import math
from dataclasses import dataclass
from itertools import combinations
from operator import attrgetter
from typing import NamedTuple

import numpy as np
from scipy.optimize import nnls

from flowbss.arrays import Array
from flowbss.numerics.grid import Grid
from flowbss.talkers.candidates import Candidate
from flowbss.talkers.moves import moved
from flowbss.talkers.signatures import Whitening
from flowbss.talkers.similarity import Profile, Similarities, similarities


class Evidence(NamedTuple):
    """Log odds that grow in proportion to a measure."""

    neutral: float
    slope: float

    def __call__(self, measure: float) -> float:
        return self.slope * (float(measure) - self.neutral)


SAME_DIRECTION = Evidence(0.65, 10)
SAME_PLACE = Evidence(0.5, 14)
EXPLAINED = Evidence(0.55, 20)  # the share of a signature that the others' explain
SECOND_PARENT = Evidence(0.03, 60)  # how much more that is than the nearest one explains alone
BRIEF = Evidence(-math.log(0.5), 4)  # of −log seconds, in the window that has most
LEFT_OVER = Evidence(0, 9)  # of the explained share: the less a candidate adds, the longer it must be
FAINT = Evidence(-math.log(0.35), 6)  # of −log presence, against the usual
EVEN = Evidence(-3.1, 4)  # of −contrast
LEAST_CONTRAST = 0.75  # of the greatest; loud noise lowers everybody's
PEOPLE_CONTRAST = 0.85  # the usual ratio of two people's contrasts
ECHO_LIKENESS = 0.8  # the likeness that is added for each unit by which the ratio is lower

PARENT_SHARE = 0.25  # of a candidate's speech, that another needs to have a part in explaining it
SUBSTANTIAL = 2.5  # seconds; a scrap that is merged leaves no doubt that the rest is one person


@dataclass(frozen=True)
class Step:
    """To merge two candidates, or to drop one. A `move` merges them, but keeps their places apart."""

    odds: float
    members: tuple[int, ...]
    move: bool = False


ODDS = attrgetter("odds")


class Roster:
    """The candidates that are left as steps are taken. `scattered` microphones are far apart."""

    def __init__(
        self, candidates: list[Candidate], whitening: Whitening, grid: Grid, scattered: bool = False
    ) -> None:
        self._whitening, self._grid, self._scattered = whitening, grid, scattered
        self.candidates = list(candidates)
        self._profiles = [Profile(each, whitening, grid) for each in candidates]

    def merges(self) -> list[Step]:
        alike = similarities(self._profiles)
        pairs = combinations(range(len(self.candidates)), 2)
        return [Step(self._same_person(alike, *pair), pair) for pair in pairs]

    def moves(self) -> list[Step]:
        pairs = combinations(range(len(self.candidates)), 2)
        return [Step(moved(*(self.candidates[k] for k in pair)), pair, move=True) for pair in pairs]

    def likeliest(self) -> Step:
        """Places are settled first. Only then may voices link them."""
        step = max(self.merges() + self.drops(), key=ODDS)
        return step if step.odds >= 0 else max([step, *self.moves()], key=ODDS)

    def drops(self) -> list[Step]:
        whole = similarities(self._profiles).whole
        return [Step(self._nobody(whole, k), (k,)) for k in range(len(self.candidates))]

    def likeness(self) -> float:
        """Of the two whose directions and places are most alike. One place scores about 1 against itself.

        It is raised if one has less contrast than the others, as a talker's echo or a noise has.
        """
        alike, contrasts = similarities(self._profiles), [each.contrast for each in self.candidates]
        spatial = ((alike.direction + alike.place) / 2)[np.triu_indices(len(contrasts), 1)].max()
        return float(spatial + ECHO_LIKENESS * (PEOPLE_CONTRAST - min(contrasts) / max(contrasts)))

    def take(self, step: Step) -> None:
        members = [self.candidates[k] for k in step.members]
        for k in reversed(step.members):
            del self.candidates[k], self._profiles[k]
        if len(members) == 2:
            odds = step.odds if min(each.longest for each in members) > SUBSTANTIAL else math.inf
            first, second = members
            self.candidates.append(first.with_seats_of(second) if step.move else first.merged(second, odds))
            self._profiles.append(Profile(self.candidates[-1], self._whitening, self._grid))

    def _same_person(self, alike: Similarities, first: int, second: int) -> float:
        direction = alike.direction[first, second]
        if self._scattered:  # the direct sound's phase then turns as fast with frequency as a reflection's
            direction = max(direction, alike.place[first, second])
        # Two mixtures of the same people share their reflections, but not their direction.
        place = max(0.0, SAME_PLACE(min(alike.place[first, second], direction)))
        return (
            SAME_DIRECTION(direction)
            + place
            + self.candidates[first].voice.evidence(self.candidates[second].voice)
        )

    def _nobody(self, correlations: Array, candidate: int) -> float:
        own = self.candidates[candidate]
        # Only the larger ones count, or a person's own scraps would explain them away.
        least = min(own.seconds * PARENT_SHARE, SUBSTANTIAL)
        parents = [k for k, each in enumerate(self.candidates) if k != candidate and each.seconds >= least]
        by_all = _explained(correlations, candidate, parents)
        by_one = correlations[candidate, parents].max(initial=0) ** 2
        usual = sum(each.presence for each in self.candidates) / sum(each.seconds for each in self.candidates)
        tries = len(own.windows) if own.longest < SUBSTANTIAL else 1  # the longest of many scraps proves less
        liveliest = max(each.contrast for each in self.candidates)
        return max(
            min(EXPLAINED(by_all), SECOND_PARENT(by_all - by_one)),
            BRIEF(-math.log(own.longest)) + LEFT_OVER(by_all) + math.log(tries),
            FAINT(-math.log(own.presence / own.seconds / usual)),
            EVEN(-own.contrast * max(1, -EVEN.neutral / (LEAST_CONTRAST * liveliest))),
        )


def _explained(correlations: Array, candidate: int, others: list[int]) -> float:
    """The share of a candidate's signature that a non-negative sum of the others' explains."""
    if not others:
        return 0.0
    values, vectors = np.linalg.eigh(correlations[np.ix_(others, others)])
    roots, target = np.sqrt(values.clip(0.05)), correlations[others, candidate]
    weights = nnls((vectors * roots).T, (vectors / roots).T @ target, maxiter=1000)[0]
    return min(1.0, float(weights @ target))
