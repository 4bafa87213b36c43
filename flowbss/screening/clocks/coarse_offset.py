"""Offsets that are worth a closer look, from the cross-correlation of onset envelopes."""

from typing import NamedTuple

import numpy as np
from scipy.fft import irfft, next_fast_len, rfft

from flowbss.arrays import Array
from flowbss.screening.clocks.tracks import LEVEL_RATE, Track

MOST_DRIFT = 300e-6
_CHUNK = 120 * LEVEL_RATE  # drift smears the peak of a longer one
_PEAKS = 4  # of each chunk
_APART = 0.07  # seconds between two offsets that count as different
_TIE = 0.85


class Candidate(NamedTuple):
    time: float
    lag: float
    """What the other track's clock reads more than the reference's, at about that time."""
    score: float = 0


def candidates(reference: Track, other: Track, span: tuple[float, float]) -> list[Candidate]:
    """For a span of the reference, the likeliest first."""
    ours, theirs = reference.onsets(), other.onsets()
    first, last = max(0, int(span[0] * LEVEL_RATE)), min(ours.shape[1], int(span[1] * LEVEL_RATE))
    size = next_fast_len(theirs.shape[1] + min(_CHUNK, last - first), real=True)
    spectra = rfft(theirs, size)
    edges = np.linspace(first, last, -((first - last) // _CHUNK) + 1).astype(int)
    found = []
    for start, stop in zip(edges, edges[1:], strict=False):  # noqa: RUF007
        shifts = np.arange(start - stop + 1, theirs.shape[1])
        product = sum(
            rfft(band[start:stop], size).conj() * row for band, row in zip(ours, spectra, strict=True)
        )
        begins, ends = np.maximum(0, -shifts), np.minimum(stop - start, theirs.shape[1] - shifts)
        scores = irfft(product, size)[shifts] / np.sqrt(ends - begins + 5 * LEVEL_RATE)
        for peak in _peaks(scores, shifts - start):
            middle = start + (begins[peak] + ends[peak]) / 2
            found.append(Candidate(middle / LEVEL_RATE, (shifts[peak] - start) / LEVEL_RATE, scores[peak]))
    return _pooled(found)


def _peaks(scores: Array, lags: Array) -> list[int]:
    """Of those that are about as high, as in a sound that repeats, the smallest offset comes first."""
    scores, peaks = scores.copy(), list[int]()
    reach = round(_APART * LEVEL_RATE)
    while len(peaks) < _PEAKS and (highest := scores.max()) > 0:
        high = np.flatnonzero(scores >= _TIE * highest)
        near = high[np.abs(high - high[np.abs(lags[high]).argmin()]) <= reach]
        peaks.append(peak := int(near[scores[near].argmax()]))
        scores[max(0, peak - reach) : peak + reach + 1] = 0
    return peaks


def _pooled(found: list[Candidate]) -> list[Candidate]:
    """Chunks whose offsets differ by no more than drift explains vote together, by their squared scores."""
    pools: list[Candidate] = []
    for each in sorted(found, key=lambda each: -each.score):
        for index, pool in enumerate(pools):
            if abs(each.lag - pool.lag) < _APART + MOST_DRIFT * abs(each.time - pool.time):
                pools[index] = pool._replace(score=float(np.hypot(pool.score, each.score)))
                break
        else:
            pools.append(each)
    best = max((pool.score for pool in pools), default=0)
    return sorted(pools, key=lambda pool: (-min(pool.score, _TIE * best), abs(pool.lag)))
