"""The single-channel Wiener mask."""

import numpy as np

from flowbss.arrays import Spectra


def wiener_masked(sources: Spectra, strength: float) -> Spectra:
    """Apply Wiener masks, made from the sources' powers, to the sum of the (source, bin, frame) sources.

    `strength` blends from the input (0) to the masked result (1). The sum of the sources does not change.
    """
    magnitudes = np.abs(sources)
    shares = np.square(magnitudes / (magnitudes.max(axis=0) + 1e-30))
    shares *= strength / (shares.sum(axis=0) + 1e-30)
    return (1 - strength) * sources + shares * sources.sum(axis=0)
