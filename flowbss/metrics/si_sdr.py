"""The scale-invariant signal-to-distortion ratio (Le Roux, Wisdom, Erdogan and Hershey, 2019)."""

import numpy as np

from flowbss.arrays import Array, Audio
from flowbss.metrics.cosines import cosines, decibels
from flowbss.numerics.assignment import best_order


def si_sdr(references: Audio, estimates: Audio) -> Array:
    """In dB for every pair: (reference, estimate)."""
    return decibels(cosines(references, estimates) ** 2)


def si_sdr_gain(references: Audio, estimates: Audio, microphone: Array) -> Array:
    """For each reference, its best-matched estimate's gain in dB over the microphone's own signal."""
    ratios = si_sdr(references, estimates)
    return ratios[np.arange(len(ratios)), best_order(ratios)] - si_sdr(references, microphone[None])[:, 0]
