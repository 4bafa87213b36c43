"""Telling when a recording holds nothing to separate by, and why."""

import numpy as np

from flowbss.arrays import Array
from flowbss.errors import InputError

DEAD = 1e-8  # a channel's power against the loudest one's
COPY = 1e-7  # what is left of a channel's power once the channels before it are taken out


def require_channels(channels: int, sources: int, origin: str) -> None:
    if channels == 1:
        raise InputError(
            f"{origin} has one channel, so there is no spatial difference to separate by.\n"
            "Record with two microphones or more; if each has its own file, give them all."
        )
    if channels < sources:
        raise InputError(
            f"{origin} has {channels} channels, and this method needs one for each of {sources} sources.\n"
            f"Ask for {channels} sources, or record with more microphones."
        )


class ChannelSurvey:
    """How the channels of a stream of samples or spectra relate, gathered block by block."""

    def __init__(self, channels: int) -> None:
        self._products = np.zeros((channels, channels))
        self._items = 0
        self._distinct = 0

    def add(self, block: Array) -> None:
        self._items += block.shape[-1]
        if self._distinct < len(block):  # once all differ, nothing later can undo that
            values = block.swapaxes(1, -1).astype(np.result_type(block, np.float64), order="C")
            values = values.view(np.float64).reshape(len(block), -1)
            self._products += values @ values.T
            self._distinct = len(block) - len(self._faults())

    def _faults(self) -> list[str]:
        powers, faults = np.diag(self._products), []
        kept: list[int] = []
        for channel, power in enumerate(powers):
            shared = self._products[kept, channel]
            explained = shared @ np.linalg.solve(self._products[np.ix_(kept, kept)], shared)
            twins = [k for k in kept if self._products[k, channel] ** 2 > (1 - COPY) * powers[k] * power]
            if power <= DEAD * powers.max():
                faults.append(f"channel {channel + 1} is silent")
            elif twins:
                same = np.isclose(self._products[twins[0], channel], power, rtol=1e-6, atol=0)
                relation = "identical" if same else "scaled copies of each other"
                faults.append(f"channels {twins[0] + 1} and {channel + 1} are {relation}")
            elif explained > (1 - COPY) * power:
                faults.append(f"channel {channel + 1} is a mix of the channels before it")
            else:
                kept.append(channel)
        return faults

    def require(self, sources: int, items: int, origin: str) -> None:
        """Raise unless there were `items` items and a distinct channel for each source."""
        if self._items < items:
            raise InputError(
                f"{origin} is too short to learn from.\nUse a longer recording, or shorter frames."
            )
        if not self._products.any():
            raise InputError(f"{origin} holds only silence.")
        if self._distinct < sources:
            raise InputError(
                f"{origin}: {', and '.join(self._faults())}, so there is too little spatial difference to "
                f"separate {sources} sources by.\nRecord with {sources} working microphones."
            )
