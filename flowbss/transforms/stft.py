"""The short-time Fourier transform and its exact inverse, block by block.

The signal is padded with zeros at both ends until every sample lies in a full set of frames,
so frame t ends just before sample (t + 1) × hop.
"""

from dataclasses import dataclass
from functools import cache, cached_property
from typing import Literal

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from flowbss.arrays import Array, Audio, Spectra

Window = Literal["CONJ", "HAMMING", "HANNING", "RECTANGLE"]


def window_shape(name: Window, length: int) -> Array:
    """Periodic windows, as befits a transform."""
    place = np.arange(length) / length
    if name == "CONJ":  # power-complementary: w² adds up to one at a hop of half the length
        edge = 4 * np.minimum(place, 1 - place)
        rise = 0.5 - 0.5 * np.cos(np.arccos(1 - np.sqrt(2)) * np.minimum(edge, 2 - edge))
        return np.where(edge <= 1, rise, np.sqrt(1 - rise**2))
    pedestal = {"HAMMING": 0.54, "HANNING": 0.5, "RECTANGLE": 1.0}[name]
    return pedestal - (1 - pedestal) * np.cos(2 * np.pi * place)


@cache
def fast_length(length: int) -> int:
    """The nearest even length with no prime factor above 5: an FFT of any other can be ten times slower."""
    odd = [3**threes * 5**fives for threes in range(5) for fives in range(5)]
    return min((part << twos for part in odd for twos in range(1, 32)), key=lambda n: abs(n - length))


@dataclass(frozen=True)
class STFT:
    length: int
    hop: int
    window: Window
    window_length: int

    def __str__(self) -> str:
        return f"{self.window} frames of {self.length} samples every {self.hop}"

    @property
    def bins(self) -> int:
        return self.length // 2 + 1

    def frequencies(self, rate: int) -> Array:
        return np.fft.rfftfreq(self.length, 1 / rate)

    @cached_property
    def taper(self) -> Array:
        spare = self.length - self.window_length
        return np.pad(window_shape(self.window, self.window_length), (spare // 2, spare - spare // 2))

    @cached_property
    def coverage(self) -> Array:
        """The sum of the squared windows over the frames that hold a sample, for each place in a frame."""
        phase = np.arange(self.length) % self.hop
        return np.bincount(phase, self.taper**2)[phase]

    @property
    def invertible(self) -> bool:
        """Whether the frames overlap enough for float32 to bring every sample back."""
        return self.hop <= self.length and bool(self.coverage.min() > 2e-3)

    def analyser(self, channels: int) -> "Analyser":
        return Analyser(self, channels)

    def synthesiser(self, channels: int) -> "Synthesiser":
        return Synthesiser(self, channels)


class Analyser:
    def __init__(self, stft: STFT, channels: int) -> None:
        self._stft = stft
        self._pending: Audio = np.zeros((channels, stft.length - stft.hop), np.float32)
        # NumPy stays in single precision only when it has to scale, so have it undo this factor.
        self._taper = (stft.taper * stft.length).astype(np.float32)

    def push(self, audio: Audio) -> Spectra | None:
        length, hop = self._stft.length, self._stft.hop
        self._pending = np.concatenate([self._pending, audio], axis=1)
        if self._pending.shape[1] < length:
            return None
        frames = sliding_window_view(self._pending, length, axis=1)[:, ::hop]
        self._pending = self._pending[:, frames.shape[1] * hop :]
        return np.fft.rfft(np.multiply(frames, self._taper, order="C"), norm="forward").swapaxes(1, 2)

    def flush(self) -> Spectra | None:
        return self.push(np.zeros((len(self._pending), self._stft.length - 1), np.float32))


class Synthesiser:
    """Overlap-add with the dual window. The last frames give less than a hop of padding too."""

    def __init__(self, stft: STFT, channels: int) -> None:
        self._stft = stft
        self._dual = (stft.taper / stft.coverage).astype(np.float32)
        self._open: Array = np.zeros((channels, (stft.length - 1) // stft.hop, stft.hop), np.float32)
        self._padding = stft.length - stft.hop

    def push(self, spectra: Spectra) -> Audio:
        length, hop = self._stft.length, self._stft.hop
        frames = np.fft.irfft(spectra.swapaxes(1, 2), length)
        frames *= self._dual
        channels, count, _ = frames.shape
        hops = np.concatenate([self._open, np.zeros((channels, count, hop), np.float32)], axis=1)
        for part in range(self._open.shape[1], -1, -1):  # oldest frame first, however the frames arrive
            piece = frames[:, :, part * hop : (part + 1) * hop]
            hops[:, part : part + count, : piece.shape[2]] += piece
        self._open = hops[:, count:]
        audio = hops[:, :count].reshape(channels, -1)[:, self._padding :]
        self._padding = max(0, self._padding - count * hop)
        return audio
