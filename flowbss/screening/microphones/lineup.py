"""Turning a recording's channels into its microphones: mended, in step, and without gaps."""

from typing import NamedTuple

import numpy as np

from flowbss.arrays import Audio
from flowbss.layout import Layout
from flowbss.screening.twins import Twin, mended


class Plan(NamedTuple):
    layout: Layout
    rows: list[int]
    """The channels that are kept."""
    late: list[int]
    """By how many samples each of those is moved earlier."""
    twins: list[Twin]


class Lineup:
    """`push` blocks of any size, and then `flush`. In a channel's gaps, the first one that runs stands in."""

    def __init__(self, plan: Plan, rate: int) -> None:
        self._plan, self._position = plan, 0
        self._gaps = [(gap.row, round(gap.start * rate), round(gap.stop * rate)) for gap in plan.layout.gaps]
        self._behind, self._ahead = max(0, -min(plan.late)), max(0, *plan.late)
        self._held = np.zeros((len(plan.rows), self._behind), np.float32)

    def push(self, audio: Audio) -> Audio:
        return self._filled(
            self._moved((mended(audio, self._plan.twins) if self._plan.twins else audio)[self._plan.rows])
        )

    def flush(self) -> Audio:
        return self._filled(self._moved(np.zeros((len(self._held), self._ahead), np.float32)))

    def _moved(self, audio: Audio) -> Audio:
        if not any(self._plan.late):
            return audio
        held = np.concatenate([self._held, audio], axis=1)
        count = max(0, held.shape[1] - self._behind - self._ahead)
        self._held = held[:, count:]
        starts = (self._behind + late for late in self._plan.late)
        return np.array([row[start : start + count] for row, start in zip(held, starts, strict=True)])

    def _filled(self, audio: Audio) -> Audio:
        first, self._position = self._position, self._position + audio.shape[1]
        if not (gaps := [gap for gap in self._gaps if gap[1] < self._position and gap[2] > first]):
            return audio
        absent = np.zeros(audio.shape, bool)
        for row, start, stop in gaps:
            absent[row, max(0, start - first) : stop - first] = True
        return np.where(
            absent & ~absent.all(axis=0), audio[absent.argmin(axis=0), np.arange(audio.shape[1])], audio
        )
