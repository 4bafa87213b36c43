"""FIR filters that give a slow method's result at once: fitting them, and applying them to a stream.

Filters are float32 (source, channel, tap). Tap `ahead` is the present; the ones before it look ahead.
"""

import numpy as np

from flowbss.arrays import Array, Audio, Matrices
from flowbss.separation.matrices import product
from flowbss.transforms.frames import fast_length

STEPS = 20  # of conjugate gradients
LOADING = 1e-6  # of the mixture's mean power


def passing(sources: int, channels: int, taps: int, ahead: int) -> Array:
    """Filters that give the first microphone on every output."""
    filters = np.zeros((sources, channels, taps), np.float32)
    filters[:, 0, ahead] = 1
    return filters


def fit(mixture: Audio, sources: Audio, taps: int, ahead: int) -> Array:
    """The filters that make the mixture most like the sources, by least squares."""
    samples, size = mixture.shape[1], 2 * taps
    # Correlations take the signals to be zero outside. Faded ends keep that from passing for sound.
    fade = np.sin(np.pi / 2 * np.minimum(1, np.minimum(np.arange(samples), np.arange(samples)[::-1]) / taps))
    signals = np.concatenate([mixture, sources]) * (fade / max(float(np.abs(mixture).max()), 1e-30))
    length = fast_length(int(1.05 * (samples + size)))
    spectra = np.fft.rfft(signals, length)
    near = np.r_[:taps, -taps:0]  # row by row, since all lags of all pairs would take gigabytes for an array
    lags = np.array(
        [np.fft.irfft(each * spectra[: len(mixture)].conj(), length)[:, near] for each in spectra]
    )
    own, wanted = lags[: len(mixture)], np.roll(lags[len(mixture) :], ahead, axis=2)[:, :, :taps]
    own[:, :, 0] += LOADING * np.trace(own[:, :, 0]) * np.eye(len(mixture)) + 1e-30 * np.eye(len(mixture))
    # The normal equations are block Toeplitz, so a product with them is one in frequency.
    # So is their rough inverse: that of the smoothed spectrum, which is positive definite.
    smoothed = np.fft.rfft(own * np.abs(1 - np.arange(size) / taps))
    inverse = np.moveaxis(np.linalg.inv(np.moveaxis(smoothed, 2, 0)), 0, 2)
    normal, inverse = (np.ascontiguousarray(each) for each in (np.fft.rfft(own), inverse))

    def times(matrices: Matrices, filters: Array) -> Array:
        return np.fft.irfft(product(np.fft.rfft(filters, size), matrices))[:, :, :taps]

    filters, residual = np.zeros(wanted.shape), np.ascontiguousarray(wanted)
    direction, before = np.zeros(wanted.shape), np.ones((len(sources), 1, 1))
    for _ in range(STEPS):
        descent = times(inverse, residual)
        now = _inner(descent, residual)
        direction, before = descent + now / before * direction, now
        change = times(normal, direction)
        step = now / _inner(direction, change)
        filters, residual = filters + step * direction, residual - step * change
    return filters.astype(np.float32)


def _inner(left: Array, right: Array) -> Array:
    return (left * right).sum(axis=(1, 2), keepdims=True) + 1e-200


class Applier:
    """Convolves blocks of any size, holding back only the `ahead` samples that the filters look at."""

    def __init__(self, filters: Array, ahead: int, fade: int) -> None:
        self._taps, self._ahead, self._fade = filters.shape[2], ahead, fade
        self._filters = filters
        self._new = self._old = self._transformed(filters)
        self._faded = fade
        self._past = np.zeros((filters.shape[1], 2 * self._taps), np.float32)
        self._early = ahead  # outputs still to come that lie before the first sample

    def _transformed(self, filters: Array) -> Array:
        return np.fft.rfft(filters, 2 * self._taps).astype(np.complex64) * (2 * self._taps)

    def change(self, filters: Array) -> None:
        """Fade to these filters, from the next sample on."""
        if not np.array_equal(filters, self._filters):
            self._filters, self._old, self._new, self._faded = (
                filters,
                self._new,
                self._transformed(filters),
                0,
            )

    def push(self, audio: Audio) -> Audio:
        pieces = [
            self._piece(audio[:, start : start + self._taps])
            for start in range(0, audio.shape[1], self._taps)
        ]
        found = np.concatenate([np.empty((len(self._filters), 0), np.float32), *pieces], axis=1)[
            :, self._early :
        ]
        self._early = max(0, self._early - audio.shape[1])
        return found

    def flush(self) -> Audio:
        return self.push(np.zeros((len(self._past), self._ahead), np.float32))

    def _piece(self, audio: Audio) -> Audio:
        count = audio.shape[1]
        self._past = np.concatenate([self._past[:, count:], audio], axis=1)
        spectra = np.fft.rfft(self._past, norm="forward")
        found = np.fft.irfft((self._new * spectra).sum(axis=1))[:, -count:]
        if self._faded < self._fade:
            old = np.fft.irfft((self._old * spectra).sum(axis=1))[:, -count:]
            rise = np.minimum(1, np.arange(self._faded, self._faded + count, dtype=np.float32) / self._fade)
            found = old + rise * (found - old)
            self._faded += count
        return found
