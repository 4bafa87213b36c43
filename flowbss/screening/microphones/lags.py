"""Finding channels that are out of step, by cross-correlation with the phase transform (GCC-PHAT)."""

import numpy as np

from flowbss.arrays import Array, Audio
from flowbss.screening.microphones.relations import HIGHEST, LOWEST, SHARED, Relations
from flowbss.transforms.frames import fast_length

NATURAL, NATURAL_APART = 0.004, 0.035  # seconds that sound may take within an array, and across a room
LONGEST = 3.0  # seconds
SURE = 12.0  # standard deviations of a correlation
RIVAL = 0.35  # of the highest peak; one so high is another talker's
MOST_PIVOTS = 3


def lateness(audio: Audio, rate: int, relations: Relations) -> Array:
    """By how many samples each channel is behind those that are in step. Most often all are zero."""
    late = np.zeros(len(audio), int)
    waiting = np.argsort(-relations.coherence.clip(0, 0.5).sum(axis=1).round(3), kind="stable").tolist()
    for _ in range(MOST_PIVOTS):  # the first pivot may be playback, which shares nothing with the others
        if len(waiting) < 2:
            break
        pivot, *others = waiting
        found = {each: _lag(audio, rate, relations, each, pivot) for each in others}
        lags = {each: lag for each, lag in found.items() if lag is not None} | {pivot: 0}
        group = sorted(lags)
        late[group] = _from_the_usual(np.array([lags[each] for each in group]), rate)
        waiting = [each for each in others if each not in lags]
    return late


def _from_the_usual(lags: Array, rate: int) -> Array:
    """Most channels keep their time. So does the first, the reference, if it may only be further away."""
    near = np.abs(lags - lags[:, None]) < NATURAL * rate
    usual = near.sum(axis=1).argmax()
    if abs(lags[0] - lags[usual]) < NATURAL_APART * rate:
        usual = 0
    return np.where(near[usual], 0, lags - lags[usual])


def _lag(audio: Audio, rate: int, relations: Relations, channel: int, pivot: int) -> int | None:
    """None if the two share no sound at any lag."""
    if relations.coherence[channel, pivot] > SHARED:
        cross = np.zeros(relations.frame // 2 + 1, np.complex64)
        cross[relations.bins] = relations.cross[:, channel, pivot]
        lag = _middle_peak(np.fft.irfft(cross, relations.frame), relations.frame // 2, rate)
        if lag is not None and abs(lag) < NATURAL_APART * rate:
            return lag
    reach = min(round(LONGEST * rate), audio.shape[1] // 3)
    length = fast_length(audio.shape[1] + reach)
    own, other = np.fft.rfft(audio[[channel, pivot]].astype(np.float64), length)
    cross, frequencies = own * other.conj(), np.fft.rfftfreq(length, 1 / rate)
    cross *= ((frequencies > LOWEST) & (frequencies < HIGHEST)) / (np.abs(cross) + 1e-100)
    return _middle_peak(np.fft.irfft(cross, length), reach, rate)


def _middle_peak(correlation: Array, reach: int, rate: int) -> int | None:
    """The lag of the highest peak, or 0 if a talker on the other side shows that both are sound's travel."""
    lags = np.arange(-reach, reach)
    heights = np.abs(correlation[lags])
    if not heights.max() > SURE * np.median(heights) / 0.6745:
        return None
    best = int(lags[heights.argmax()])
    rivals = lags[heights > RIVAL * heights.max()]
    natural = abs(best) < NATURAL_APART * rate and (rivals * np.sign(best) < NATURAL * rate).any()
    return 0 if natural else best


def shifted(audio: Audio, late: Array, joins: Array) -> Audio:
    """With each channel moved earlier by so many samples, and without what would cross one of the `joins`."""
    starts, span = late - late.min(), np.ptp(late)
    return np.hstack(
        [
            [row[start : start + max(0, len(row) - span)] for row, start in zip(piece, starts, strict=True)]
            for piece in np.split(audio, joins, axis=1)
        ]
    )
