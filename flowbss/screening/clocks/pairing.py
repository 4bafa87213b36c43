"""Whether two tracks hold the same occasion, and if so how their clocks relate."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from flowbss.arrays import Array
from flowbss.screening.clocks import drift
from flowbss.screening.clocks.coarse_offset import Candidate, candidates
from flowbss.screening.clocks.cross_spectra import HOP, Pair, Segments
from flowbss.screening.clocks.fitting import LEAST_OFFSET, Link, fit
from flowbss.screening.clocks.time_map import TimeMap

_FEWEST_FRAMES = 3
_TRIES = 3
_SECTIONS = 5
_AMPLE = 30.0  # seconds in common, which chance does not explain
_BRIEF = 20.0  # seconds of overlap
_MOST, _NEARLY_ALL = 0.7, 0.9


@dataclass(frozen=True, eq=False)
class _Trial:
    """A straight map, and what the tracks have in common under it."""

    clock: TimeMap
    segments: Segments

    @cached_property
    def weights(self) -> Array:
        """The seconds for which each segment counts. Steady sound counts little, unless it is shared."""
        return (
            np.maximum(self.segments.lively, np.where(self.segments.shared, 0.25, 0.01))
            * self.segments.seconds
        )

    @property
    def common(self) -> float:
        return float(self.weights @ self.segments.shared)

    @property
    def share(self) -> float:
        return self.common / float(self.weights.sum())

    @property
    def seconds(self) -> float:
        return len(self.weights) * self.segments.seconds

    @property
    def lopsided(self) -> bool:
        """Whether the other track lacks most of the speech of one, if only because noise drowns it."""
        either = self.segments.lively_in_either
        return bool(either @ self.segments.shared < either.sum() / 2)

    def differs(self, other: "_Trial", time: float) -> bool:
        return bool(abs(self.clock.lag(time) - other.clock.lag(time)) > 2 * LEAST_OFFSET)


def link(pair: Pair, same_rate: bool) -> Link | None:
    """None if the tracks share no sound."""
    best, repeats = _try(pair, Candidate(0, 0)), False
    if not (best and best.share > _NEARLY_ALL and best.segments.shared.mean() > 0.5):
        best, repeats = _search(pair, best)
    if best is None:
        return None
    elsewhere = _rest(pair, best)
    explained = (best.common + sum(trial.common for _, trial in elsewhere)) / best.weights.sum()
    shorter = min(pair.reference.seconds, pair.other.seconds)
    brief = best.seconds < min(_BRIEF, shorter / 2 - 2 * HOP)
    if best.common < _AMPLE and (
        (best.share < _MOST and explained < _NEARLY_ALL)
        or (brief and (best.share < _NEARLY_ALL or best.seconds < _BRIEF / 2))
    ):
        return None
    found = fit(pair, best.clock, best.segments, same_rate)
    jumps = tuple(
        (time, float(trial.clock.lag(time) - best.clock.lag(time)) * side)
        for (time, side), trial in elsewhere
    )
    patchy = explained < _MOST or (best.common < _AMPLE and best.lopsided)
    unsure = found.clock.moves and (found.unsure or repeats or brief or patchy)
    return replace(found, jumps=tuple(sorted(found.jumps + jumps)), unsure=unsure)


def _search(pair: Pair, best: _Trial | None) -> tuple[_Trial | None, bool]:
    """The best of the likely offsets, and whether another is as good."""
    likely = candidates(pair.reference, pair.other, (0, pair.reference.seconds))[:_TRIES]
    repeats = False
    for candidate in likely:
        if best and best.share > _NEARLY_ALL and candidate.score < 0.7 * likely[0].score:
            break
        if not (trial := _try(pair, candidate)):
            continue
        if best and trial.differs(best, candidate.time):
            repeats |= min(trial.share, best.share) > _NEARLY_ALL and trial.common > _MOST * best.common
        if not best or trial.common > 1.1 * best.common:
            best = trial
    return best, repeats


def _try(pair: Pair, candidate: Candidate, span: tuple[float, float] = (0, np.inf)) -> _Trial | None:
    """Drift is sought near the candidate first, since further away the lag may be out of reach."""
    clock = TimeMap.line(candidate.lag)
    times = pair.frame_times(clock, span)
    if len(times) < _FEWEST_FRAMES:
        return None
    length = int(drift.SECTION / HOP)
    near = np.sort(times[np.argsort(np.abs(times - candidate.time), kind="stable")[:length]])
    time = float(np.clip(candidate.time, near[0], near[-1]))
    lag = candidate.lag
    for _ in range(_TRIES):  # at first, what is shared may be only the echo of sound at a nearby offset
        clock = TimeMap.line(lag, drift.search(pair, TimeMap.line(lag), [near]), time)
        segments = pair.segments(clock, near)
        if not segments.shared.any():
            return None
        lag += (step := segments.strongest_delay())
        if abs(step) < LEAST_OFFSET:
            break
    clock = TimeMap.line(lag, clock.drift, time)
    if len(times) > length:
        sections = np.array_split(times, -(-len(times) // length))
        sections.sort(key=lambda section: -pair.liveliness(clock, section)[0])
        clock = TimeMap.line(lag, clock.drift + drift.search(pair, clock, sections[:_SECTIONS]), time)
    if len(times := pair.frame_times(clock, span)) < _FEWEST_FRAMES:
        return None
    trial = _Trial(clock, pair.segments(clock, times))
    return trial if trial.common else None


def _rest(pair: Pair, best: _Trial) -> list[tuple[tuple[float, int], _Trial]]:
    """Sound at another offset, with the time and side (-1 or 1) at which it meets what is shared."""
    times, half = best.segments.times, best.segments.seconds / 2
    # The shared part is the run of segments in which shared sound most outweighs the other.
    balance = np.r_[0, np.cumsum(np.where(best.segments.shared, best.weights, -best.weights))]
    stop = int((balance - np.minimum.accumulate(balance)).argmax())
    start = int(balance[:stop].argmin())
    found: list[tuple[tuple[float, int], _Trial]] = []
    for side, part in (-1, slice(start)), (1, slice(stop, None)):
        if (missing := best.weights[part].sum()) < 2:
            continue
        span = times[part][0] - half, times[part][-1] + half
        for candidate in candidates(pair.reference, pair.other, span)[:2]:
            trial = _try(pair, candidate, span)
            known = [best, *(each for (_, where), each in found if where == side)]
            if (
                trial
                and trial.common > min(_AMPLE, missing / 4)
                and all(trial.differs(each, candidate.time) for each in known)
            ):
                found.append(((span[side < 0], side), trial))
    return found
