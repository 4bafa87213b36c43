"""Removing a recorder's DC offset, which a window would spread over the lowest bins."""

import numpy as np

from flowbss.arrays import Array, Audio

NOTABLE = 0.02  # of a channel's level; a smaller mean is the sound's own
PARTS, SURE = 16, 6  # so is one within six standard errors of zero, judged by the means of sixteen parts
FIRST, MEMORY = 1 / 8, 4  # seconds of a stream to judge by; in fewer, a rumble would pass for an offset


def without_offsets(audio: Audio) -> Audio:
    """The (channel, sample) audio with its DC offsets removed.

    Digital silence stays silent, and a constant channel stays constant, so that it can be reported.
    """
    sounding = audio.any(axis=0)
    offsets = _offsets(audio if sounding.all() else audio.compress(sounding, axis=1))
    return audio - offsets * sounding if offsets.any() else audio.copy()


def _offsets(heard: Audio) -> Array:
    """Each channel's DC offset as float32 (channel, 1). All are zero unless some channel has a clear one.

    If one has, every channel loses its mean. A source's own offset would look like another source if it were
    removed from some channels only.
    """
    none = np.zeros((len(heard), 1), np.float32)
    if heard.shape[1] < PARTS:
        return none
    means = heard.mean(axis=1, dtype=np.float64)
    variances = np.einsum("ct,ct->c", heard, heard, dtype=np.float64) / heard.shape[1] - means**2
    varying = variances > 1e-11 * means**2
    notable = varying & (means**2 > NOTABLE**2 * variances)
    if not notable.any():
        return none
    parts = [part.mean(axis=1, dtype=np.float64) for part in np.array_split(heard, PARTS, axis=1)]
    notable &= means**2 > SURE**2 * np.var(parts, axis=0, ddof=1) / PARTS
    return (means * varying).astype(np.float32)[:, None] if notable.any() else none


class OffsetFollower:
    """A causal `without_offsets`, which estimates the offsets from past samples and so adds no delay.

    It updates them each time the sound so far has doubled, and later once a second, whatever the block size.
    """

    def __init__(self, channels: int, rate: int) -> None:
        self._rate, self._room = rate, max(1, round(FIRST * rate))
        self._heard: list[Audio] = []
        self._offsets = np.zeros((channels, 1), np.float32)

    def push(self, audio: Audio) -> Audio:
        centred, places = audio.copy(), np.flatnonzero(audio.any(axis=0))
        while len(places):
            now, places = places[: self._room], places[self._room :]
            self._heard.append(audio.take(now, axis=1))
            if self._offsets.any():
                centred[:, now] -= self._offsets
            self._room -= len(now)
            if not self._room:
                heard = np.concatenate(self._heard, axis=1)[:, -MEMORY * self._rate :]
                self._heard, self._offsets = [heard], _offsets(heard)
                self._room = min(heard.shape[1], self._rate)
        return centred
