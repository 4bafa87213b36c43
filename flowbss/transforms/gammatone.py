"""A bank of fourth-order gammatone filters, evenly spaced on Glasberg and Moore's ERB scale."""

import numpy as np

from flowbss.arrays import Array

LOWEST = 50.0  # Hz
ORDER = 4


def erb(frequencies: Array) -> Array:
    """The ear's equivalent rectangular bandwidth, in hertz."""
    return 24.7 * (0.00437 * frequencies + 1)


def centres(count: int, highest: float) -> Array:
    return (np.geomspace(0.00437 * LOWEST + 1, 0.00437 * highest + 1, count) - 1) / 0.00437


def responses(count: int, frequencies: Array) -> Array:
    """Magnitudes (filter, frequency), each with a peak of one."""
    middles = centres(count, frequencies.max())[:, None]
    return (1 + ((frequencies - middles) / (1.019 * erb(middles))) ** 2) ** (-ORDER / 2)
