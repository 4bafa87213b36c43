"""Telling when samples hold nothing to separate by, once their offsets are set aside."""

import numpy as np

from flowbss.arrays import Array
from flowbss.errors import InputError
from flowbss.separation.diagnosis import ChannelSurvey

FEWEST_SAMPLES = 64  # chance would decide what was learned from fewer


class SampleSurvey(ChannelSurvey):
    """Measures each channel from its first sample, so that an offset does not pass for a signal."""

    def __init__(self, channels: int) -> None:
        super().__init__(channels)
        self._first: Array | None = None

    def add(self, block: Array) -> None:
        if block.size:
            if self._first is None:
                self._first = block[:, :1].astype(np.float64)
            super().add(block - self._first if self._distinct < len(block) else block)

    def require(self, sources: int, items: int, origin: str) -> None:
        items = max(items, FEWEST_SAMPLES)
        if self._first is not None and self._items >= items and self._distinct < sources:
            constant = np.flatnonzero((np.diag(self._products) == 0) & (self._first[:, 0] != 0))
            if constant.size:
                faults = ", and ".join(f"channel {channel + 1} is constant" for channel in constant)
                raise InputError(
                    f"{origin}: {faults}, so there is too little spatial difference to separate by.\n"
                    f"Record with {sources} working microphones."
                )
        super().require(sources, items, origin)
