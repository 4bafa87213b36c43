"""The part of the spectra by which talkers are told apart."""

import numpy as np

from flowbss.arrays import Array, Spectra
from flowbss.errors import InputError
from flowbss.limits import MOST_COMPONENTS

LOWEST, HIGHEST = 200.0, 4000.0  # Hz; higher up, a head's smallest movement changes a signature
FEWEST_BINS = 64


def band_bins(frequencies: Array) -> slice:
    return slice(*np.searchsorted(frequencies, [LOWEST, HIGHEST]))


def require_speech_band(frequencies: Array) -> None:
    if (bins := len(frequencies[band_bins(frequencies)])) < FEWEST_BINS:
        raise InputError(
            f"Talkers are told apart by the bins from {LOWEST:.0f} to {HIGHEST:.0f} Hz. These spectra have "
            f"{bins} of them, and {FEWEST_BINS} are needed. Use frames of 256 ms, at 8 kHz or more."
        )


def spread_channels(spectra: Spectra) -> Spectra:
    """A copy of eight channels at most, spread evenly over the array."""
    count = min(len(spectra), MOST_COMPONENTS)
    rows = np.arange(count) * len(spectra) // count if count < len(spectra) else slice(None)
    return np.array(spectra.swapaxes(1, 2)[rows], order="C").swapaxes(1, 2)


def speech_band(spectra: Spectra, frequencies: Array) -> Spectra:
    return spread_channels(spectra[:, band_bins(frequencies)])
