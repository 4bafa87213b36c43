"""Resolving the scale and sign ambiguity of an instantaneous mixture by projection back."""

import numpy as np

from flowbss.arrays import Array
from flowbss.errors import warn

ABSENT_GAIN = 0.02  # a source's gain in the reference channel, relative to the norm of all its gains
NOTABLE_POWER = 0.01  # of the mixture's power; a fainter source may be noise


class SourceScaler:
    """Scales each source to its level in the `reference` channel, or with None to its total power."""

    def __init__(self, reference: int | None) -> None:
        self._reference = reference
        self._last: Array | None = None
        self._warned = False

    def gains(self, mixing: Array, powers: Array) -> Array:
        """A factor for each source, from the (channel, source) mixing matrix and the sources' powers."""
        norms = np.linalg.norm(mixing, axis=0)
        if self._reference is None:
            return norms * self._signs(mixing, norms)
        reference_gains, powers = mixing[self._reference], powers * norms**2
        lost = (np.abs(reference_gains) < ABSENT_GAIN * norms) & (powers > NOTABLE_POWER * powers.sum())
        if lost.any() and not self._warned:
            self._warned = True
            warn(
                f"source {lost.argmax() + 1} is all but absent from channel {self._reference + 1}, so its "
                "output is nearly silent. Set REFERENCE_CHANNEL to null to get every source at full level."
            )
        return reference_gains

    def _signs(self, mixing: Array, norms: Array) -> Array:
        """Signs that agree with the last window's. A source that flipped would cancel itself in the fade."""
        if self._last is None:
            self._last = np.zeros_like(mixing)
        loudest = mixing[np.abs(mixing).argmax(axis=0), np.arange(len(norms))]
        signs = np.sign(np.where(self._last.any(axis=0), (self._last * mixing).sum(axis=0), loudest))
        self._last = np.where(norms > 0, mixing * signs, self._last)
        return signs
