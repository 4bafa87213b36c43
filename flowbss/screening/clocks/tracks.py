"""What a survey keeps of each channel: its sound at a low rate, and the levels that follow from it."""

from collections.abc import Sequence
from functools import cached_property
from typing import Protocol

import numpy as np
import soxr
from numpy.lib.stride_tricks import sliding_window_view
from scipy.fft import rfft
from scipy.ndimage import median_filter, uniform_filter1d

from flowbss.arrays import Array, Audio

RATE = 8000
LEVEL_RATE = 50  # frames a second
_HOP, _FRAME = RATE // LEVEL_RATE, 320
_BANDS = np.array([150, 400, 700, 1100, 1700, 2500, 3600]) * _FRAME // RATE
_BATCH = 2000  # frames
NO_SOUND = -300.0  # dB


class Store(Protocol):
    """Somewhere to keep (channel, sample) sound. It reads as zeros outside what was written."""

    def write(self, block: Audio) -> None: ...
    def read(self, start: int, stop: int) -> Audio: ...


class Decimator:
    """Writes each channel of a stream to a store of its own, at `RATE`."""

    def __init__(self, rate: int, stores: Sequence[Store]) -> None:
        self._stream = soxr.ResampleStream(rate, RATE, len(stores))
        self._stores = stores
        self.samples = 0

    def add(self, block: Audio, last: bool = False) -> None:
        self.samples += block.shape[1]
        low = self._stream.resample_chunk(np.ascontiguousarray(block.T), last).T
        for store, row in zip(self._stores, low, strict=True):
            store.write(row[None])

    def end(self) -> None:
        self.add(np.empty((len(self._stores), 0), np.float32), last=True)


class Track:
    """One channel at `RATE`."""

    def __init__(self, store: Store, seconds: float) -> None:
        self._store, self.seconds = store, seconds

    def frames(self, starts: Array, length: int) -> Array:
        """(frame, sample), for ascending `starts`."""
        sound = self._store.read(int(starts[0]), int(starts[-1]) + length)[0]
        return sliding_window_view(sound, length)[starts - starts[0]]

    @cached_property
    def levels(self) -> Array:
        """(band, frame) in dB."""
        starts = np.arange(max(1, int(self.seconds * LEVEL_RATE))) * _HOP - _FRAME // 2
        levels = np.empty((len(_BANDS) - 1, len(starts)), np.float16)
        for first in range(0, len(starts), _BATCH):
            frames = self.frames(starts[first : first + _BATCH], _FRAME) * np.hanning(_FRAME)
            power = np.add.reduceat(np.abs(rfft(frames)) ** 2, _BANDS, axis=1)[:, :-1]
            levels[:, first : first + _BATCH] = 10 * np.log10(power.T + 10 ** (NO_SOUND / 10))
        return levels

    @cached_property
    def loudness(self) -> float:
        """The level of its louder moments, in dB."""
        return float(np.percentile(self.levels.max(0).astype(np.float32), 99))

    def onsets(self) -> Array:
        """(band, frame): each level less those around it, clipped so that clicks count little."""
        onsets = np.maximum(self.levels.astype(np.float32), self.loudness - 80)
        onsets -= uniform_filter1d(onsets, LEVEL_RATE // 4)
        return np.clip(onsets, -6, 6, out=onsets)

    @cached_property
    def liveliness(self) -> Array:
        """For each frame, from 0 where the sound is steady to 1 where it rises and falls as speech does."""
        swing = np.zeros(self.levels.shape[1], np.float32)
        for band in self.levels:
            level = median_filter(np.maximum(band.astype(np.float32), self.loudness - 80), 5)
            swing += np.minimum(np.abs(level - uniform_filter1d(level, LEVEL_RATE // 2)), 6)
        swing = uniform_filter1d(swing / len(self.levels), LEVEL_RATE // 2)
        # Under hum or noise, speech swings by less than its usual 2 dB or more.
        low, high = np.percentile(swing, [10, 99])
        steady = min(low + 0.2, 1)
        return np.clip((swing - steady) / np.clip(high - steady, 0.4, 1), 0, 1)
