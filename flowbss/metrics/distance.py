"""The distance D between a source and its estimate, both of unit length and with the better sign.

D = min over ε = ±1 of ‖ŝ/‖ŝ‖ − ε s/‖s‖‖², which is 2 − 2 |cos| of the angle between them: 0 for a
scaled copy, and 2 for an unrelated signal. Silence counts as unrelated to everything.
"""

import numpy as np

from flowbss.arrays import Array, Audio
from flowbss.metrics.cosines import cosines
from flowbss.numerics.assignment import best_order


def distance(cosine: Array) -> Array:
    return 2 - 2 * cosine


def matched_distances(references: Audio, estimates: Audio) -> Array:
    """One D for each reference, under the assignment with the least sum. Both are (source, sample)."""
    if references.shape != estimates.shape:
        raise ValueError(f"The references are {references.shape}, but the estimates are {estimates.shape}.")
    distances = distance(cosines(references, estimates))
    return distances[np.arange(len(distances)), best_order(-distances)]
