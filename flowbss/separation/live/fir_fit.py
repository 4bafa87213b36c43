"""Fitting low-latency FIR filters that reproduce the result of an offline separation.

Filters are float32 (source, channel, tap). Tap `ahead` is the present; the ones before it look ahead.
"""

import numpy as np

from flowbss.arrays import Array, Audio, Matrices
from flowbss.numerics.matrices import product
from flowbss.transforms.frames import fast_length

STEPS = 20  # of conjugate gradients
LOADING = 1e-6  # of the mixture's mean power


def fit(mixture: Audio, sources: Audio, taps: int, ahead: int) -> Array:
    """The filters that make the mixture most like the sources, by least squares."""
    samples, size = mixture.shape[1], 2 * taps
    # Correlations take the signals to be zero outside. Fading the ends avoids a false transient there.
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
    # The normal equations are block Toeplitz, so they are applied by multiplying spectra.
    # The preconditioner is the inverse of the smoothed cross-spectrum, which is positive definite.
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
