"""Surveying the channels of a stream of samples."""

from collections.abc import Sequence

import numpy as np

from flowbss.arrays import Audio
from flowbss.screening.flaws import CODED, COPY, Survey
from flowbss.screening.incoherence import incoherent_energies
from flowbss.transforms.frames import fast_length

FRAME, FRAMES = 0.064, 16  # seconds, and how many of them are surveyed together


class ChannelSurvey(Survey):
    """Accumulates the statistics of (channel, sample) blocks. The result does not depend on their size."""

    def __init__(self, channels: int, rate: int, numbers: Sequence[int] = ()) -> None:
        self._frame = fast_length(round(FRAME * rate))
        super().__init__(channels, self._frame // 2, numbers)
        self._waiting: list[Audio] = []
        self._room = FRAMES * self._frame

    def add(self, audio: Audio) -> None:
        while audio.shape[1]:
            piece, audio = audio[:, : self._room], audio[:, self._room :]
            self._waiting.append(piece)
            self._room -= piece.shape[1]
            if not self._room:
                self.catch_up()

    def catch_up(self) -> None:
        """Count the samples that are still waiting for a full second."""
        if not self._waiting:
            return
        audio = np.concatenate(self._waiting, axis=1, dtype=np.float64)
        self._waiting, self._room = [], FRAMES * self._frame
        self._spread.add(audio)
        means = audio.mean(axis=1, keepdims=True)
        audio -= means
        shift, share = means - self._offsets, audio.shape[1] / (self.samples + audio.shape[1])
        self._products += audio @ audio.T + self.samples * share * shift @ shift.T
        self._offsets += share * shift
        self.samples += audio.shape[1]
        for channel, residual in enumerate(self._residuals()):
            if channel and COPY < residual[original := int(residual[:channel].argmin())] < CODED:
                self._incoherent[original, channel] += incoherent_energies(
                    audio[[original, channel]], self._frame
                )
