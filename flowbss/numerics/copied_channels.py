"""Finding the channels that only repeat another, as one does that stands in for a missing microphone."""

import numpy as np

from flowbss.arrays import Array, Spectra


def originals(spectra: Spectra) -> Array:
    """(channel, frame): the first channel that has the same sound, which is most often the channel itself."""
    probes = spectra[:, spectra.shape[1] // 8 : spectra.shape[1] // 8 + 2]
    same = (probes[:, None] == probes).all(axis=2) & probes.any(axis=1)
    return (same | np.eye(len(spectra), dtype=bool)[..., None]).argmax(axis=1)
