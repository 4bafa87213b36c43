"""Dereverberation by weighted prediction error, WPE (Nakatani et al., 2010; Yoshioka and Nakatani, 2012).

Late reverberation is what earlier frames can predict of a frame. The prediction errors are weighted by the
inverse power of the dry sound, so the filter learns most where speech has just stopped.
"""

import numpy as np

from flowbss.arrays import Array, Spectra
from flowbss.kernels import prediction
from flowbss.limits import MOST_COMPONENTS
from flowbss.numerics.spectra import apply_filters, by_frame, powers
from flowbss.numerics.whitened_spectra import WhitenedSpectra

FLOOR = 1e-4  # of a bin's mean power
FRAMES_PER_UNKNOWN = 5  # with fewer, the filter would predict the speech too


def dereverberated(mixture: Spectra, taps: int, delay: int, iterations: int) -> Spectra:
    """All channels, less their late reverberation. `taps` and `delay` are in frames."""
    frames = by_frame(mixture)
    size = min(len(mixture), MOST_COMPONENTS)
    taps = min(taps, (frames.shape[1] - delay) // (FRAMES_PER_UNKNOWN * size))
    if taps < 1 or not frames.any():
        return mixture.copy(order="K")
    white = WhitenedSpectra(frames.swapaxes(1, 2), size)
    lags = np.array([*range(delay, delay + taps), 0])
    late, dry = np.empty((size, *frames.shape[1:]), np.complex64), mixture
    for _ in range(iterations):
        white.each_block(prediction.predict, _weights(dry), lags, late)
        dry = apply_filters(white.colouring / np.float32(-white.gain), late.swapaxes(1, 2))
        dry += mixture
    return dry


def _weights(dry: Spectra) -> Array:
    power = powers(dry).sum(axis=0)
    power /= power.mean(axis=0) + 1e-30
    return 1 / (power + FLOOR)
