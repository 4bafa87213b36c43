"""The time map of two tracks that share sound: a constant, a line or a curve."""

from dataclasses import dataclass, replace

import numpy as np

from flowbss.arrays import Array
from flowbss.screening.clocks.cross_spectra import Pair, Segments
from flowbss.screening.clocks.drift import coherence
from flowbss.screening.clocks.time_map import TimeMap
from flowbss.screening.clocks.wander import Course, echoes, follow

LEAST_OFFSET = 0.025  # seconds; sound may take as long from one microphone to another
_FEWEST_KNOTS = 6
_ASTRAY = 0.15e-3  # seconds
_CLEAR_GAIN, _SLIGHT_GAIN = 1.3, 1.06  # in coherence. A talker who changes seat can give 1.15.


@dataclass(frozen=True)
class Link:
    clock: TimeMap
    jumps: tuple[tuple[float, float], ...] = ()
    """The reference's time, and the seconds by which the lag changes there. The map does not follow them."""
    unsure: bool = False


def fit(pair: Pair, line: TimeMap, segments: Segments, same_rate: bool) -> Link:
    """`segments` were taken under `line`."""
    course, clock, astray = follow(segments), line, False
    if len(course.times) >= _FEWEST_KNOTS:
        clock, astray = _followed(segments, line, course)
    lags = segments.peaks[0] + line.lag(segments.times)
    offset = _between_talkers(segments, lags)
    moved = abs(offset) > LEAST_OFFSET
    several = segments if len(segments.times) >= 8 else pair.segments(line, pair.frame_times(line), frames=1)
    if _raises_coherence(several, line, clock, _CLEAR_GAIN if same_rate else _SLIGHT_GAIN) or (
        (moved or not same_rate) and _echoes_drift(several, line, clock, _SLIGHT_GAIN if same_rate else 1.01)
    ):
        centre = _between_talkers(segments, lags - clock.lag(segments.times))
        return Link(TimeMap(clock.times, clock.lags + centre), tuple(course.jumps), astray)
    return Link(TimeMap.line(offset if moved else 0), tuple(course.jumps), astray)


def _coherence(segments: Segments, line: TimeMap, clock: TimeMap) -> float:
    return coherence(segments, clock.lag(segments.times) - line.lag(segments.times), clock.drift - line.drift)


def _raises_coherence(segments: Segments, line: TimeMap, clock: TimeMap, gain: float) -> bool:
    return _coherence(segments, line, clock) > gain * max(0, _coherence(segments, line, TimeMap.line()))


def _echoes_drift(segments: Segments, line: TimeMap, clock: TimeMap, gain: float) -> bool:
    """A talker's movement shifts the direct sound, but only a clock shifts all the echoes with it."""
    patterns = replace(segments, spectra=np.array([echoes(each) for each in segments.spectra]))
    return all(_raises_coherence(each, line, clock, gain) for each in (segments, patterns))


def _followed(segments: Segments, line: TimeMap, course: Course) -> tuple[TimeMap, bool]:
    """The line, or a curve if that is clearly better; and whether the delays stray even from the curve."""
    smooth = course.smoothed()
    slope, level = np.polyfit(course.times, smooth, 1)
    refitted = TimeMap.line(float(line.lag(0) + level), line.drift + slope)
    straight = max(line, refitted, key=lambda each: _coherence(segments, line, each))
    curve = TimeMap.through(course.times, line.lag(course.times) + smooth, line.drift + slope)
    bent = _coherence(segments, line, curve) > _SLIGHT_GAIN * _coherence(segments, line, straight)
    return curve if bent else straight, bool(np.percentile(np.abs(course.delays - smooth), 75) > _ASTRAY)


def _between_talkers(segments: Segments, delays: Array) -> float:
    """Midway between the least and the greatest delay that recur, however loud or long each talker is."""
    clarity = segments.peaks[1] * segments.shared
    if (speech := segments.lively > 0.3)[segments.shared].any():
        clarity = clarity * speech
    delays = np.sort(delays[clarity >= 0.6 * np.median(clarity[clarity > 0])])
    company = np.searchsorted(delays, delays + 0.4e-3) - np.searchsorted(delays, delays - 0.4e-3)
    recurring = delays[company >= min(company.max(), max(2, len(delays) / 30))]
    return float(recurring[0] + recurring[-1]) / 2
