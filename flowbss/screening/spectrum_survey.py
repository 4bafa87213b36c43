"""Surveying the channels of spectra."""

import numpy as np

from flowbss.arrays import Array
from flowbss.screening.flaws import Flaw, Survey

GLANCE = 24  # frames


class SpectrumSurvey(Survey):
    """Of the `chosen` frames of complex64 (channel, frame, bin) spectra. It finds only exact copies."""

    def __init__(self, frames: Array, chosen: Array) -> None:
        super().__init__(len(frames), 2 * frames.shape[2])
        for start in range(0, len(chosen), GLANCE):
            piece = frames.take(chosen[start : start + GLANCE], axis=1)
            values = piece.view(np.float32).reshape(len(frames), -1).astype(np.float64)
            self._products += values @ values.T
            self._spread.add(values)


def spectral_flaws(frames: Array, keep: Array) -> dict[int, Flaw]:
    """The flawed channels, judged by the frames to `keep`. All are examined only if a few show a flaw."""
    chosen = np.flatnonzero(keep)
    few = chosen[:: max(1, len(chosen) // GLANCE)]
    return SpectrumSurvey(frames, few).flaws() and SpectrumSurvey(frames, chosen).flaws()
