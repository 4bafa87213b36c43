"""The weight of each frequency bin in a mean over bins."""

import numpy as np

from flowbss.arrays import Array

FAINT_BIN = 0.02  # a bin with this share of the usual power gets half the weight of a loud one


def bin_weights(powers: Array) -> Array:
    """Weights that sum to one, from the bins' powers: about equal for loud bins, and small for faint ones.

    Whitening raises an empty band to full level, so without them its noise would outweigh the talkers.
    """
    usual = np.minimum(powers, np.sort(powers)[-1 - len(powers) // 50]).mean()  # clipped to ignore hum
    weights = powers / (powers + FAINT_BIN * usual)
    return weights / weights.sum()
