"""Telling a copy that was rounded or lossily coded from a second microphone close by.

Both differ little from the original. But a microphone's difference is made of the same sounds, so a gain
for each small patch of the spectrogram explains most of it. No gain explains the noise of coding.
"""

import numpy as np

from flowbss.arrays import Array
from flowbss.transforms.stft import STFT

PATCHES = ((16, 1), (1, 8))  # bins by frames: brief ones suit talkers who take turns, and narrow ones echoes


def incoherent_energies(pair: Array, frame: int) -> Array:
    """For each shape of patch, the energy of the second channel that the first leaves unexplained."""
    spectra = STFT(frame, frame // 2, "CONJ", frame).analyse(pair)
    products = spectra[0].conj() * spectra[1], *np.square(np.abs(spectra))
    energies = []
    for patch in PATCHES:
        shared, first, second = (_sums(each, *patch) for each in products)
        energies.append((second - np.abs(shared) ** 2 / (first + 1e-300)).sum())
    return np.array(energies) * 2 / frame


def _sums(points: Array, bins: int, frames: int) -> Array:
    bands = np.add.reduceat(points, np.arange(0, points.shape[0], bins), axis=0)
    return np.add.reduceat(bands, np.arange(0, points.shape[1], frames), axis=1)
