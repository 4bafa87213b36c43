"""How much each bin counts in a mean over bins."""

import numpy as np

from flowbss.arrays import Array

FAINT_BIN = 0.02  # a bin with this share of the usual power has half a vote


def bin_weights(powers: Array) -> Array:
    """They sum to one. Whitening lifts an empty band to full level, where it would outvote the talkers."""
    usual = np.minimum(powers, np.sort(powers)[-1 - len(powers) // 50]).mean()  # whatever hum there is
    votes = powers / (powers + FAINT_BIN * usual)
    return votes / votes.sum()
