"""Telling whose the lowest harmonics are from the higher ones.

Under 400 Hz a small array hears little of direction, and most noise is loudest, yet voices have much of their
energy there. A voice's higher harmonics lie one fundamental apart, so their autocorrelation over frequency
has its peaks where the lowest ones must be.
"""

import numpy as np
from scipy.fft import irfft, next_fast_len, rfft
from scipy.ndimage import uniform_filter1d

from flowbss.arrays import Array
from flowbss.numerics.grid import Grid

LOW_HERTZ, HIGH_HERTZ = 400.0, (350.0, 2000.0)
LOWEST_PITCH = 85.0  # Hz
ENVELOPE_HERTZ = 250.0
LEAST_COMB = 0.1  # of the mean
TRUSTED = 0.5  # a correlation with the harmonics' shares from which a bin's masks are kept whole


def with_low_harmonics(masks: Array, presence: Array, power: Array, grid: Grid) -> Array:
    """The (source, frame, bin) masks, replaced in each low bin as far as they contradict the harmonics.

    `presence` and `power` are (frame, bin), and the power is relative to the noise's.
    """
    low, (start, stop) = round(LOW_HERTZ / grid.hertz), (round(each / grid.hertz) for each in HIGH_HERTZ)
    if stop > masks.shape[2] or low < 3:
        return masks
    combs = _combs((masks * presence * power**0.25)[..., start:stop], low, grid)
    combs += LEAST_COMB * combs.mean(axis=(0, 1)) + 1e-20
    shares, found = combs / combs.sum(axis=0), masks[..., :low]
    weights = (presence * np.sqrt(power))[:, :low]

    def product(left: Array, right: Array) -> Array:
        return ((left - 1 / len(masks)) * (right - 1 / len(masks)) * weights).sum(axis=(0, 1))

    lengths = np.sqrt(product(shares, shares) * product(found, found)) + 1e-20
    correlation = uniform_filter1d(product(shares, found), 3) / uniform_filter1d(lengths, 3).clip(1e-20)
    doubt = (1 - correlation / TRUSTED).clip(0, 1)
    doubt[: round(LOWEST_PITCH / grid.hertz)] = 0
    return np.concatenate([found + doubt * (shares - found), masks[..., low:]], axis=2)


def _combs(amplitudes: Array, bins: int, grid: Grid) -> Array:
    """The peaks of each frame's autocorrelation over frequency, for lags up to so many bins."""
    ripple = amplitudes - uniform_filter1d(amplitudes, grid.bins(ENVELOPE_HERTZ), axis=2)
    size = next_fast_len(ripple.shape[2] + bins, real=True)
    return irfft(np.square(np.abs(rfft(ripple, size))), size)[..., :bins].clip(0)
