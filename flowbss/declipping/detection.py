"""Finding clipped samples: those that pile up on a channel's highest or lowest value."""

import numpy as np

from flowbss.arrays import Array, Audio, runs

FEWEST = 5  # samples on a limit; fewer could meet by chance
PILE = 4  # how many times as often as the values below it a limit occurs. A tone's crest stays under 4.
BELOW = 8  # values that it is compared with
WIDEST = 5  # values that dither may spread a limit over
FLAT = 3  # equal samples in a row
ROUNDING = 0.01  # a file may store a limit this much below the level that the user gives


class ClipFinder:
    """Detects clipping window by window. A limit that is given, as a magnitude, is used and not estimated."""

    def __init__(self, upper: float | None = None, lower: float | None = None) -> None:
        self._given = {1: upper, -1: lower}
        self._found: dict[tuple[int, int], tuple[float, float]] = {}

    def clip_mask(self, audio: Audio) -> Array:
        """An int8 (channel, sample) mask: 1 on the upper clipping limit, −1 on the lower, and 0 elsewhere."""
        clip_mask = np.zeros(audio.shape, np.int8)
        for channel, samples in enumerate(audio):
            for sign, upright in ((1, samples), (-1, -samples)):
                given = self._given[sign]
                limit = _as_stored(given, upright) if given else self._limit(channel, sign, upright)
                if limit is not None:
                    clip_mask[channel, upright >= limit] = sign
        return clip_mask

    def _limit(self, channel: int, sign: int, samples: Array) -> float | None:
        """The clipping limit, if any. One from an earlier window holds until the signal exceeds it."""
        if plateau := _plateau(samples):
            self._found[channel, sign] = plateau
        limit, top = self._found.get((channel, sign), (np.inf, -np.inf))
        return limit if limit <= samples.max() <= top else None


def _as_stored(limit: float, samples: Array) -> float:
    """A given limit as the file stores it. Full scale, for example, is 32767/32768 in a 16-bit file."""
    top = float(samples.max())
    rounded = (1 - ROUNDING) * limit <= top < limit and np.count_nonzero(samples == top) > 1
    return top if rounded else limit


def _plateau(samples: Array) -> tuple[float, float] | None:
    """The lowest and highest value of the upper limit, if there is one."""
    values, counts = np.unique(samples[samples > max(samples.max(), 0) / 2], return_counts=True)
    values, counts = values[::-1], counts[::-1]
    piles = [
        (counts[:width].sum() / width / max(FEWEST / PILE, counts[width : width + BELOW].max()), width)
        for width in range(1, min(WIDEST + 1, len(values)))
    ]
    height, width = max(piles, default=(0, 0))
    if height >= PILE and _is_cut(samples, samples >= values[width - 1]):
        return values[width - 1], values[0]
    return None


def _is_cut(samples: Array, on_limit: Array) -> bool:
    """Whether a repeated peak value is clipping: it has a flat top, or is reached from many values.

    A tone or a loop also repeats its peak, but has neither sign.
    """
    starts, stops = runs(on_limit).T
    approaches = np.unique(samples[starts[starts > 0] - 1])
    return bool((stops - starts).max() >= FLAT or len(approaches) >= FEWEST)
