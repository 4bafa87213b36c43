"""The single-channel Wiener mask."""

import numpy as np

from flowbss.arrays import Spectra


def wiener_masked(sources: Spectra, strength: float) -> Spectra:
    """Share the sources' sum by their powers, and move them that far towards the result. The sum stays."""
    sizes = np.abs(sources)
    shares = np.square(sizes / (sizes.max(axis=0) + 1e-30))
    shares *= strength / (shares.sum(axis=0) + 1e-30)
    return (1 - strength) * sources + shares * sources.sum(axis=0)
