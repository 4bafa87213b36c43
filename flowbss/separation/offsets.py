"""Taking out a recorder's constant offset, which a window would spread over the lowest bins."""

import numpy as np

from flowbss.arrays import Audio

NOTABLE = 0.02  # of a channel's level; a smaller mean is the sound's own


def without_offsets(audio: Audio) -> Audio:
    """Digital silence stays silent, and a constant channel stays constant, so that it can be reported."""
    sounding = audio.any(axis=0)
    count = max(int(np.count_nonzero(sounding)), 1)
    means = audio.sum(axis=1, dtype=np.float64) / count
    variances = np.square(audio, dtype=np.float64).sum(axis=1) / count - means**2
    notable = (means**2 > NOTABLE**2 * variances) & (variances > 1e-11 * means**2)
    return audio - (means * notable).astype(np.float32)[:, None] * sounding
