"""Channel weighting: a binary mask, smoothed into one gain for each of the ear's bands."""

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
        self._gather = (bank**2 * (bank > 1e-6)).T.astype(np.float32)  # no tails too small for float32
        self._spread = (bank / bank.sum(axis=0)).astype(np.float32)  # so that equal gains change no colour
        self._threshold, self._floor, self._target = threshold, floor, target

    def __call__(self, sources: Spectra) -> Spectra:
        """Frame by frame, so it needs no window."""
        sizes = np.abs(sources.swapaxes(1, 2))
        rivals = np.array([np.delete(sizes, k, axis=0).max(axis=0, initial=0) for k in range(len(sizes))])
        average = sources.mean(axis=0, keepdims=True)
        power = np.abs(average.swapaxes(1, 2))
        power = np.square(power / (power.max(axis=2, keepdims=True) + 1e-30))
        shares = (power * (sizes > self._threshold * rivals)) @ self._gather / (power @ self._gather + 1e-30)
        gains = np.sqrt((shares + self._floor) / (1 + self._floor)) @ self._spread
        return (sources if self._target == "Own" else average) * gains.swapaxes(1, 2)
