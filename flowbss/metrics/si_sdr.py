"""The scale-invariant signal-to-distortion ratio (Le Roux, Wisdom, Erdogan and Hershey, 2019)."""

import numpy as np

from flowbss.arrays import Array, Audio
from flowbss.separation.matching import best_order


def si_sdr(references: Audio, estimates: Audio) -> Array:
    """In dB for every pair: (reference, estimate)."""
    references, estimates = references.astype(np.float64), estimates.astype(np.float64)
    energies = np.outer((references**2).sum(axis=1), (estimates**2).sum(axis=1))
    shared = ((references @ estimates.T) ** 2 / (energies + 1e-300)).clip(1e-12, 1 - 1e-12)
    return 10 * np.log10(shared / (1 - shared))


def si_sdr_gain(references: Audio, estimates: Audio, microphone: Array) -> Array:
    """For each reference, its best-matched estimate's gain in dB over the microphone's own signal."""
    ratios = si_sdr(references, estimates)
    return ratios[np.arange(len(ratios)), best_order(ratios)] - si_sdr(references, microphone[None])[:, 0]
