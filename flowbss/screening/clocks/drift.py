"""The drift that makes cross-spectra add up best over time.

A drift e turns bin f of the frame at time t by 2π f e t. The score is Σ_f |Σ_t G(t, f) exp(2πi f e t)|².
Each talker has phases of their own, but all of them turn alike, so a change of talker does not bias it.
"""

from collections.abc import Sequence

import numpy as np
from scipy.fft import fft, next_fast_len

from flowbss.arrays import Array
from flowbss.screening.clocks.coarse_offset import MOST_DRIFT
from flowbss.screening.clocks.cross_spectra import FREQUENCIES, HOP, Pair, Segments, advance
from flowbss.screening.clocks.time_map import TimeMap

SECTION = 100.0  # seconds that are searched at once
_BINS = 128  # at a time


def search(pair: Pair, clock: TimeMap, sections: Sequence[Array]) -> float:
    """What to add to the map's drift, by the frames at the times in `sections`."""
    longest = max(map(len, sections))
    step = 0.25 / (FREQUENCIES[-1] * longest * HOP)
    drifts = np.arange(-(count := int(MOST_DRIFT / step) + 1), count + 1) * step
    size = next_fast_len(6 * longest)
    scores = np.zeros(len(drifts))
    for times in sections:
        spectra = np.concatenate(
            [pair.spectra(clock, part) for part in np.array_split(times, len(times) // 16 + 1)]
        )
        for first in range(0, len(FREQUENCIES), _BINS):  # a transform over time scores all drifts at once
            power = np.abs(fft(spectra[:, first : first + _BINS].T, size)) ** 2
            places = np.outer(FREQUENCIES[first : first + _BINS], -drifts * HOP * size)
            below = np.floor(places).astype(int)
            low, high = (np.take_along_axis(power, (below + side) % size, 1) for side in (0, 1))
            scores += (low + (places - below) * (high - low)).sum(0)
    return float((summit(scores) - count) * step) if scores.any() else 0.0


def summit(values: Array) -> float:
    """The index of the highest value, refined by a parabola."""
    top = int(values.argmax())
    if not 0 < top < len(values) - 1:
        return top
    before, peak, after = values[top - 1 : top + 2]
    return top + float((after - before) / (2 * (2 * peak - before - after) + 1e-30))


def coherence(segments: Segments, delays: Array, drift: float = 0) -> float:
    """How alike different segments are, once the map is changed by `delays`, which have the slope `drift`."""
    total, own = np.zeros(len(FREQUENCIES), complex), np.zeros(len(FREQUENCIES))
    for spectrum, delay in zip(segments.spectra, delays, strict=True):
        total += spectrum * advance(delay)
        own += np.abs(spectrum) ** 2
    return float((np.abs(total) ** 2 - own) @ np.sinc(FREQUENCIES * drift * segments.seconds) ** 2)
