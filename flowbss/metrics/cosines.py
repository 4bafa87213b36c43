"""The angle between a reference and an estimate, from which every measure here follows."""

import numpy as np

from flowbss.arrays import Array, Audio

LEAST_SHARE = 1e-12  # 120 dB; float64 cannot tell much smaller shares of a long sum apart


def cosines(references: Audio, estimates: Audio) -> Array:
    """|cos| for every pair, or 0 if either is silent: (reference, estimate)."""
    references, estimates = references.astype(np.float64), estimates.astype(np.float64)
    lengths = np.outer(np.linalg.norm(references, axis=1), np.linalg.norm(estimates, axis=1))
    return (np.abs(references @ estimates.T) / (lengths + 1e-300)).clip(0, 1)


def decibels(share: Array) -> Array:
    """The ratio share / (1 − share) in dB, limited to ±120. A share of energy is a squared cosine."""
    return 10 * np.log10(share.clip(LEAST_SHARE, 1) / (1 - share).clip(LEAST_SHARE, 1))
