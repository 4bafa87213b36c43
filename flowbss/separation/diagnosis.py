"""Telling when a recording holds nothing to separate by, and why."""

import warnings

import numpy as np

from flowbss.arrays import Array, Audio
from flowbss.errors import FlowbssWarning, InputError

DEAD = 1e-8  # a channel's power against the loudest one's
ROUNDING = 1e-11  # what float32 makes of a constant
COPY = 1e-7  # what is left of a channel's power once the channels before it are taken out
FEWEST_SAMPLES = 64  # chance would decide what was learned from fewer
_MIXED = "is a mix of the channels before it"


def require_channels(channels: int, sources: int, origin: str) -> None:
    if channels == 1:
        raise InputError(
            f"{origin} has one channel, so there is no spatial difference to separate by.\n"
            "Record with two microphones or more; if each has its own file, give them all. "
            "For music, try --graph nmf_drums."
        )
    if channels < sources:
        raise InputError(
            f"{origin} has {channels} channels, and this method needs one for each of {sources} sources.\n"
            f"Ask for {channels} sources, use more microphones, or use the default graph."
        )


class ChannelSurvey:
    """How the channels of a stream of samples relate, gathered block by block."""

    def __init__(self, channels: int) -> None:
        self._products = np.zeros((channels, channels))
        self._offsets: Array = np.zeros((channels, 1))
        self._samples = self._distinct = 0

    @property
    def settled(self) -> bool:
        """Once all channels differ, nothing later can undo that."""
        return self._distinct == len(self._products)

    def add(self, audio: Audio) -> None:
        if not audio.size:
            return
        means = audio.mean(axis=1, keepdims=True, dtype=np.float64)
        centred, shift = audio - means, means - self._offsets
        share = audio.shape[1] / (self._samples + audio.shape[1])
        self._products += centred @ centred.T + self._samples * share * shift @ shift.T
        self._offsets += share * shift
        self._samples += audio.shape[1]
        if self._samples >= FEWEST_SAMPLES:
            self._distinct = len(audio) - len(self._faults())

    def _faults(self) -> list[str]:
        powers, faults = np.diag(self._products), []
        kept: list[int] = []
        for channel, power in enumerate(powers):
            shared = self._products[kept, channel]
            explained = shared @ np.linalg.solve(self._products[np.ix_(kept, kept)], shared)
            twins = [k for k in kept if self._products[k, channel] ** 2 > (1 - COPY) * powers[k] * power]
            offset = self._samples * self._offsets[channel, 0] ** 2
            if power <= DEAD * powers.max() + ROUNDING * offset:
                faults.append(f"channel {channel + 1} is {'constant' if offset > power else 'silent'}")
            elif twins:
                same = np.isclose(self._products[twins[0], channel], power, rtol=1e-6, atol=0)
                relation = "identical" if same else "scaled copies of each other"
                faults.append(f"channels {twins[0] + 1} and {channel + 1} are {relation}")
            elif explained > (1 - COPY) * power:
                faults.append(f"channel {channel + 1} {_MIXED}")
            else:
                kept.append(channel)
        return faults

    def require(self, sources: int, origin: str) -> None:
        """Raise unless there was a distinct channel for each source, and warn of any that added nothing."""
        if not self._products.any() and not self._offsets.any():
            raise InputError(f"{origin} holds only silence.")
        if len(self._products) - len(self._faults()) < sources:
            raise InputError(
                f"{origin}: {', and '.join(self._faults())}, so there is too little spatial difference to "
                f"separate {sources} sources by.\nRecord with {sources} working microphones."
            )
        # A mix of others is what spare channels of a studio mix should be.
        if faults := [fault for fault in self._faults() if not fault.endswith(_MIXED)]:
            if faults[0].startswith("channel 1 "):
                raise InputError(
                    f"{origin}: {faults[0]}, and the sources are given as that channel heard them.\n"
                    "Leave it out with --channels."
                )
            warnings.warn(f"{origin}: {', and '.join(faults)}.", FlowbssWarning, stacklevel=2)
