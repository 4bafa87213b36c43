"""Choosing, point by point, between a Wiener filter's estimate of a talker and a linear filter's.

A long linear filter cancels another talker without harming the voice, but lets the noise through. So it
counts where people overlap, and the more so the further both stand above the noise. It counts less in the
treble, where a small turn of the head already changes the phases that it relies on.
"""

import numpy as np

from flowbss.arrays import Array, Spectra, runs
from flowbss.numerics.smoothing import band_sum, neighbour_sum

HALVES = 3.0, 30.0  # ratios to the noise; at each, half of the linear estimate's weight comes in
MOST_WEIGHT = 0.8  # the two estimates err in different ways, so a blend beats either
MOST_RIVALRY = 3.0  # the others count for no more than this many times the talker's own power
KNEE = 1500.0  # hertz above which those ratios rise with the square of the frequency


def blended(
    microphone: Spectra, wiener: Spectra, linear: Spectra, frequencies: Array, half_width: int
) -> Spectra:
    """All are (channel or talker, bin, frame). Each frame is judged by itself.

    The noise is what `wiener` leaves of the `microphone`, averaged over `half_width` bins on either side.
    """
    out, caution = wiener.copy(order="K"), (1 + np.square(frequencies / KNEE)).astype(np.float32)
    for start, stop in runs(wiener.any(axis=1).sum(axis=0) > 1):
        span = (..., slice(start, stop))
        out[span] = _overlap(microphone[span], wiener[span], linear[span], caution, half_width)
    return out


def _overlap(
    microphone: Spectra, wiener: Spectra, linear: Spectra, caution: Array, half_width: int
) -> Spectra:
    levels = _relative_powers(np.concatenate([wiener, microphone - wiener.sum(axis=0)]))
    own = neighbour_sum(levels[:-1]) / 4
    noise = band_sum(levels[-1], half_width).clip(0) * (caution / (2 * half_width + 1))
    rivalry = np.minimum((own.sum(axis=0) - own).clip(0), MOST_RIVALRY * own)
    weights = MOST_WEIGHT * np.mean([rivalry / (rivalry + ratio * noise + 1e-12) for ratio in HALVES], axis=0)
    return wiener + (linear - wiener) * weights.astype(np.float32).swapaxes(1, 2)


def _relative_powers(spectra: Spectra) -> Array:
    """(channel, frame, bin), with a peak of one in each frame."""
    magnitudes = np.abs(spectra.swapaxes(1, 2), order="C")
    return np.square(magnitudes / (magnitudes.max(axis=(0, 2), keepdims=True) + 1e-30))
