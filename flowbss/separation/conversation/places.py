"""Remembering each talker's spatial covariance from window to window."""

from flowbss.arrays import Array
from flowbss.enhancement.noise import NoiseWhitened
from flowbss.separation.masks.spatial_covariances import normalised, traces

KEPT = 0.7  # of the memory, in each window in which the talker speaks; so it follows a move


class Places:
    """With it, one who says a single word in a window, or speaks only in overlaps, is known from before."""

    def __init__(self) -> None:
        self._known: dict[int, tuple[Array, Array]] = {}
        """For each talker: the covariance at the microphones, and the weight behind each of its bins."""
        self._microphones = 0
        """The most that have run together. What fewer hear is not remembered."""

    def covariances(self, white: NoiseWhitened, frames: Array, points: Array, talkers: Array) -> Array:
        """Those talkers' covariances, from this window and from memory.

        A point's weight is the product of the (talker, frame) and the (talker or 1, frame, bin) weights.
        """
        running = len(set(white.originals))
        if running > self._microphones:
            self._known, self._microphones = {}, running
        sums = white.frame_covariances(frames, points / white.power) * white.frames
        for row, talker in enumerate(talkers):
            if talker in self._known:
                covariance, weight = self._known[talker]
                sums[row] += KEPT * weight * normalised(white.from_microphones(covariance[None]))[0]
        covariances = normalised(sums)
        if running < self._microphones:
            return covariances
        known = zip(white.at_microphones(covariances), traces(sums), strict=True)
        self._known.update(zip(talkers, known, strict=True))
        return covariances
