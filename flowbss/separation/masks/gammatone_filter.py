"""A post-filter by channel weighting: a binary mask, smoothed into one gain for each gammatone band."""

from typing import Literal

import numpy as np

from flowbss.arrays import Array, Spectra
from flowbss.transforms.gammatone import responses

Target = Literal["Own", "Average"]


class GammatoneFilter:
    def __init__(
        self, frequencies: Array, filters: int, threshold: float, floor: float, target: Target
    ) -> None:
        bank = responses(filters, frequencies)
        self._bins_to_bands = (bank**2 * (bank > 1e-6)).T.astype(np.float32)  # no tails too small for float32
        self._bands_to_bins = (bank / bank.sum(axis=0)).astype(np.float32)  # equal gains stay flat
        self._threshold, self._floor, self._target = threshold, floor, target

    def __call__(self, sources: Spectra) -> Spectra:
        """Filter (source, bin, frame) spectra. Each frame is treated independently."""
        magnitudes = np.abs(sources.swapaxes(1, 2))
        strongest_other = np.array(
            [np.delete(magnitudes, k, axis=0).max(axis=0, initial=0) for k in range(len(magnitudes))]
        )
        average = sources.mean(axis=0, keepdims=True)
        power = np.abs(average.swapaxes(1, 2))
        power = np.square(power / (power.max(axis=2, keepdims=True) + 1e-30))
        shares = (
            (power * (magnitudes > self._threshold * strongest_other))
            @ self._bins_to_bands
            / (power @ self._bins_to_bands + 1e-30)
        )
        gains = np.sqrt((shares + self._floor) / (1 + self._floor)) @ self._bands_to_bins
        return (sources if self._target == "Own" else average) * gains.swapaxes(1, 2)
