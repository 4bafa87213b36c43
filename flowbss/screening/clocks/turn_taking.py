"""Whether tracks that share no sound are the sides of one conversation."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from scipy.fft import irfft, rfft
from scipy.ndimage import grey_closing, maximum_filter1d, median_filter

from flowbss.arrays import Array
from flowbss.screening.clocks.tracks import LEVEL_RATE, Track


class TurnTaking(NamedTuple):
    correlation: float
    """Between one side's speaking and the others', with no offset."""
    chance: float
    """Its standard deviation over all offsets."""

    @property
    def likely(self) -> bool:
        return self.correlation < min(-0.2, -1.5 * self.chance)

    @property
    def plain(self) -> bool:
        return self.correlation < min(-0.35, -2 * self.chance)


def turn_taking(ours: Sequence[Track], theirs: Sequence[Track]) -> TurnTaking:
    frames = min(max(track.levels.shape[1] for track in side) for side in (ours, theirs))
    first, second = (_speaking(side, frames) for side in (ours, theirs))
    either = maximum_filter1d(first | second, 5 * LEVEL_RATE)  # a long silence of both says nothing
    if not either.any() or not (scale := first[either].std() * second[either].std()):
        return TurnTaking(0, 1)
    one, other = (rfft(side[either] - side[either].mean()) for side in (first, second))
    shifted = irfft(one * other.conj(), either.sum()) / either.sum() / scale
    return TurnTaking(float(shifted[0]), float(shifted.std()))


def _speaking(tracks: Sequence[Track], frames: int) -> Array:
    speaking = np.zeros(frames, bool)
    for track in tracks:
        level = median_filter(track.levels.max(0)[:frames].astype(np.float32), 5)
        threshold = max(track.loudness - 25, float(np.percentile(level, 5)) + 8)
        speaking[: len(level)] |= grey_closing(level > threshold, LEVEL_RATE)  # over the gaps between words
    return speaking
