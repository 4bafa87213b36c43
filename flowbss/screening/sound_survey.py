"""Telling when a recording holds nothing to factorise, and why."""

import numpy as np

from flowbss.arrays import Array
from flowbss.errors import InputError


class SoundSurvey:
    """Whether a stream of (band, frame) levels sounds and changes, gathered block by block."""

    def __init__(self, bands: int) -> None:
        self._last = np.zeros((bands, 1))
        self._frames = self._sounding = self._constant = 0

    def add(self, levels: Array) -> None:
        repeated = (np.diff(levels, prepend=self._last) == 0).all(axis=0)
        sounding = levels.any(axis=0)
        self._frames += levels.shape[1]
        self._sounding += sounding.sum()
        self._constant += (repeated & sounding & (levels.argmax(axis=0) == 0)).sum()
        self._last = levels[:, -1:]

    def require(self, edges: int, origin: str) -> None:
        """Up to `edges` frames reach past the recording's two ends."""
        if self._frames < edges:
            raise InputError(
                f"{origin} is too short to learn from.\nUse a longer recording, or shorter frames."
            )
        if not self._sounding:
            raise InputError(f"{origin} holds only silence.")
        if self._constant >= max(1, self._frames - edges):
            raise InputError(f"{origin} holds only a constant value, so there is no sound to separate.")
