"""Bins pooled into narrow bands, so that a model's size hardly grows with the sample rate."""

from collections.abc import Sequence

import numpy as np

from flowbss.arrays import Array, Spectra

RELATIVE_WIDTH = 0.01  # a sixth of a semitone, which keeps partials apart


def band_starts(frequencies: Array) -> tuple[int, ...]:
    """The first bin of each band. Where bins are further apart than a band is wide, each is a band."""
    steps = np.floor(np.log(np.maximum(frequencies, 1e-3)) / np.log1p(RELATIVE_WIDTH))
    return tuple(np.flatnonzero(np.diff(steps, prepend=-np.inf)).tolist())


class Bands:
    def __init__(self, frequencies: Array, starts: Sequence[int]) -> None:
        self._starts = np.array(starts)
        self.widths = np.diff(self._starts, append=len(frequencies))
        self.centres = np.add.reduceat(frequencies, self._starts) / self.widths

    def levels(self, spectra: Spectra) -> Array:
        """Each band's sum of magnitudes, of all channels together: (band, frame)."""
        power = sum(np.square(part, dtype=np.float64) for each in spectra for part in (each.real, each.imag))
        return np.add.reduceat(np.sqrt(np.transpose(power)), self._starts, axis=1).T

    def spread(self, values: Array) -> Array:
        """From (..., band, frame) to (..., bin, frame), with the bins adjacent in memory."""
        return np.repeat(values.swapaxes(-1, -2), self.widths, axis=-1).swapaxes(-1, -2)
