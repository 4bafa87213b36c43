"""Taking out a recorder's constant offset, which a window would spread over the lowest bins."""

import numpy as np

from flowbss.arrays import Audio

NOTABLE = 0.02  # of a channel's level; a smaller mean is the sound's own
PARTS, SURE = 16, 6  # so is one within six standard errors of zero, judged by the means of sixteen parts


def without_offsets(audio: Audio) -> Audio:
    """Digital silence stays silent, and a constant channel stays constant, so that it can be reported."""
    sounding = audio.any(axis=0)
    heard = audio if sounding.all() else audio.compress(sounding, axis=1)
    if heard.shape[1] < PARTS:
        return audio.copy()
    means = heard.mean(axis=1, dtype=np.float64)
    variances = np.einsum("ct,ct->c", heard, heard, dtype=np.float64) / heard.shape[1] - means**2
    notable = (means**2 > NOTABLE**2 * variances) & (variances > 1e-11 * means**2)
    if not notable.any():
        return audio.copy()
    parts = [part.mean(axis=1, dtype=np.float64) for part in np.array_split(heard, PARTS, axis=1)]
    notable &= means**2 > SURE**2 * np.var(parts, axis=0, ddof=1) / PARTS
    return audio - (means * notable).astype(np.float32)[:, None] * sounding
