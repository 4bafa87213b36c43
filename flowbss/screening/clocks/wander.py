"""Following a clock that leaves a straight line, and finding where it jumps.

Another talker has another delay, which looks like a jump. So what is compared is the fine pattern that the
room's echoes leave in the cross-correlation: it recurs only for the same seat, and only a clock shifts
all of it.
"""

from dataclasses import dataclass

import numpy as np
from scipy.fft import irfft, rfft
from scipy.ndimage import median_filter, uniform_filter1d

from flowbss.arrays import Array
from flowbss.screening.clocks.cross_spectra import FRAME, REACH, Segments, advance
from flowbss.screening.clocks.drift import summit
from flowbss.screening.clocks.tracks import RATE

_STRETCH = 6.0  # seconds
_FINE = 4  # points a sample
_CLEAR = 8  # standard deviations
_LEAST_JUMP = 0.5e-3  # seconds
_LONGEST_JUMP = 0.2  # a longer one ends the sound that is shared
_MEMORY = 0.98  # of the template, from one stretch to the next
_NEIGHBOURS = 4  # stretches to each side


@dataclass(frozen=True, eq=False)
class Course:
    """The delays that are left at those `times` at which they could be told."""

    times: Array
    delays: Array
    jumps: list[tuple[float, float]]
    """The time and size of each, in seconds. They are not in `delays`."""

    def smoothed(self) -> Array:
        """By a line through the neighbours of each, so that a talker's sway is not followed."""
        delays = np.r_[self.delays[0], median_filter(self.delays, 3)[1:-1], self.delays[-1]]
        smooth = np.empty(len(delays))
        for index, time in enumerate(self.times):
            near = slice(max(0, index - _NEIGHBOURS), index + _NEIGHBOURS + 1)
            smooth[index] = np.polyfit(self.times[near] - time, delays[near], 1)[1]
        return smooth


def follow(segments: Segments) -> Course:
    """Each stretch is matched with a template of those before it."""
    count = max(1, round(len(segments.times) * segments.seconds / _STRETCH))
    template = np.zeros(segments.spectra.shape[1], complex)
    times, delays, jumps = list[float](), list[float](), list[tuple[float, float]]()
    delay = jumped = 0.0
    for part in np.array_split(np.arange(len(segments.times)), min(count, len(segments.times))):
        if not segments.shared[part].any():
            continue
        time, pattern = float(segments.times[part].mean()), echoes(segments.spectra[part].sum(0))
        shift = _shift(pattern * advance(np.array(delay)) * template.conj()) if times else 0.0
        if shift is not None:
            delay += shift
            if times and abs(shift) > _LEAST_JUMP + 5e-6 * (time - times[-1]):
                jumps.append((time - _STRETCH / 2, shift))
                jumped += shift
            times.append(time)
            delays.append(delay - jumped)
        template = _MEMORY * template + pattern * advance(np.array(delay))
    return Course(np.array(times), np.array(delays), jumps)


def echoes(spectrum: Array) -> Array:
    """The spectrum of a cross-correlation whose peaks are cut down to the level of the echoes around them."""
    lags = irfft(spectrum)
    local = np.sqrt(np.maximum(uniform_filter1d(lags**2, 9, mode="wrap"), 0))
    usual = 2 * np.median(np.abs(lags[np.arange(-REACH, REACH)]))
    return rfft(lags * usual / (np.maximum(local, usual) + 1e-20))


def _shift(product: Array) -> float | None:
    """None unless the patterns clearly match. Staying put is preferred to a match that is not much better."""
    reach, near = (int(seconds * RATE * _FINE) for seconds in (_LONGEST_JUMP, _LEAST_JUMP))
    match = irfft(product, FRAME * _FINE)[np.arange(-reach, reach + 1)]
    clear = _CLEAR * np.median(np.abs(match[reach - REACH * _FINE : reach + REACH * _FINE])) / 0.6745
    close = match[reach - near : reach + near + 1]
    if close.max() > max(clear, match.max() / 2):
        return (summit(close) - near) / RATE / _FINE
    return (summit(match) - reach) / RATE / _FINE if match.max() > 1.5 * clear else None
