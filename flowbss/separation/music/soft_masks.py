"""Sharing each time-frequency point among sources, in proportion to their models."""

import numpy as np

from flowbss.arrays import Array, Spectra
from flowbss.separation.music.bands import Bands


def soft_masked(mixture: Spectra, models: Array, bands: Bands) -> Spectra:
    """`models` is (source, band, frame). Gives (source × channel, bin, frame), which sum to `mixture`."""
    # With the floor, sources share equally where no model has anything.
    models = np.maximum(models, np.finfo(np.float32).tiny)
    masks = bands.spread(models / sum(models)).swapaxes(1, 2)
    sources = np.multiply(masks[:, None], mixture.swapaxes(1, 2), order="C")
    return sources.reshape(-1, *sources.shape[2:]).swapaxes(1, 2)
