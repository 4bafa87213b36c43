"""A spectrogram of a fixed size, of a stream of any length."""

from array import array

import numpy as np

from flowbss.arrays import Array, Audio, Spectra
from flowbss.transforms.frames import Analyser, fast_length
from flowbss.transforms.stft import window_shape

ROWS = 160
HOP = 0.008  # seconds
OVERLAP = 5  # hops in a frame; odd, so that each frame is centred on a hop
LOWEST_SOUND = 60  # hertz; what lies below is an offset or a rumble


def height(hertz: Array | float, top: float) -> Array:
    """From 0 to 1, on the mel scale."""
    return np.log1p(np.divide(hertz, 700)) / np.log1p(top / 700)


def frequency_marks(top: float) -> dict[str, float]:
    """The height of each label."""
    marks = {"250 Hz": 250, "1 kHz": 1000, "4 kHz": 4000, "16 kHz": 16000}
    return {label: place for label, hertz in marks.items() if (place := float(height(hertz, top))) < 0.94}


def _row_weights(frequencies: Array, top: float) -> Array:
    """(bin, row). A row is the mean of the bins near it, and is empty above the last bin."""
    centres = 700 * np.expm1((np.arange(ROWS) + 0.5) / ROWS * np.log1p(top / 700))
    reach = np.maximum(np.gradient(centres), frequencies[1])
    weights = np.maximum(0, 1 - np.abs(frequencies[:, None] - centres) / reach)
    return (weights / weights.sum(axis=0).clip(1e-9)).astype(np.float32)


class Spectrogram:
    """Whenever its columns are full, it joins them in pairs. `top` is the highest frequency shown."""

    def __init__(self, rate: int, channels: int, top: float, columns: int) -> None:
        self._rate, self._hop = rate, fast_length(round(HOP * rate))
        taper = window_shape("HANNING", OVERLAP * self._hop)
        frequencies = np.fft.rfftfreq(len(taper), 1 / rate)
        self._analyser = Analyser(taper / taper.sum(), self._hop, channels)
        self._weights = _row_weights(frequencies, top)
        self._lowest = np.searchsorted(frequencies, LOWEST_SOUND)
        self._sums = np.zeros((columns + columns % 2, ROWS), np.float32)
        self._per_column, self._samples = 1, 0
        self._early = OVERLAP // 2  # frames that are centred before the start
        self._frame_powers = array("f")

    def push(self, audio: Audio) -> None:
        self._samples += audio.shape[1]
        self._add(self._analyser.push(audio))

    def end(self) -> None:
        self._add(self._analyser.flush())

    def _add(self, spectra: Spectra | None) -> None:
        if spectra is None:
            return
        done = len(self._frame_powers)
        wanted = spectra[:, :, self._early :][:, :, : -(-self._samples // self._hop) - done]
        self._early = max(0, self._early - spectra.shape[2])
        if not wanted.size:
            return
        power = np.square(np.abs(wanted.swapaxes(1, 2))).mean(axis=0)  # (frame, bin)
        self._frame_powers.extend(power[:, self._lowest :].sum(axis=1).tolist())
        while len(self._frame_powers) > self._per_column * len(self._sums):
            pairs = self._sums[::2] + self._sums[1::2]
            self._sums = np.concatenate([pairs, np.zeros_like(pairs)])
            self._per_column *= 2
        columns, starts = np.unique((done + np.arange(len(power))) // self._per_column, return_index=True)
        self._sums[columns] += np.add.reduceat(power, starts) @ self._weights

    @property
    def seconds(self) -> float:
        return self._samples / self._rate

    @property
    def column_seconds(self) -> float:
        return self._per_column * self._hop / self._rate

    def levels(self) -> Array:
        """(row, column) in dB, the lowest row first."""
        counts = np.bincount(np.arange(len(self._frame_powers)) // self._per_column)
        return 10 * np.log10(self._sums[: len(counts)].T / counts + 1e-40)

    def power(self, edges: Array) -> Array:
        """The mean over all frequencies, between each of these times and the next."""
        totals = np.concatenate([[0], np.cumsum(self._frame_powers, dtype=np.float64)])
        places = edges * self._rate / self._hop
        return np.diff(np.interp(places, np.arange(len(totals)), totals)).clip(0) / np.diff(places)
