"""Separating a panned stereo mix window after window, with each source kept on one output."""

from collections.abc import Callable

import numpy as np

from flowbss.arrays import Array, Spectra
from flowbss.numerics.assignment import best_order
from flowbss.separation.demixing.scaling import SourceScaler
from flowbss.separation.panned.pan_angles import find_directions, pan_gains, turn
from flowbss.separation.panned.stereo_wiener import split

SAME = np.radians(2)  # directions that differ by less are one source
TAKEOVER = 0.02  # a new direction needs this share of an absent source's strength to take its output


class PanTracker:
    """Tracks a pan angle for each output, and remembers it while that output's source is silent."""

    def __init__(self, sources: int, reference: int | None = 0) -> None:
        self._scaler, self._reference = SourceScaler(reference), reference
        self._angles = np.zeros(sources)
        self._strengths = np.zeros(sources)  # 0 for an unused output

    def __len__(self) -> int:
        return len(self._angles)

    @property
    def angles(self) -> Array:
        """The pan angles of the outputs that have had a source."""
        return self._angles[self._strengths > 0]

    def outputs(self, separate: Callable[[Array], Array]) -> Array:
        """Call `separate` with two or more angles, and return its sources scaled and in output order."""
        angles, used = self._angles.copy(), self._strengths > 0
        while used.sum() < 2:  # a spare output takes the rest, so that the outputs still add up
            spare = used.argmin()
            angles[spare], used[spare] = angles[used.argmax()] + np.pi / 2, True
        found = separate(angles[used])
        sources = np.zeros_like(found, shape=(len(angles), *found.shape[1:]))
        sources[used] = found
        within = tuple(range(1, sources.ndim))
        powers = np.square(np.abs(sources), dtype=np.float64).sum(axis=within)
        gains = self._scaler.gains(pan_gains(angles) * used, powers)
        sources *= np.expand_dims(gains.astype(np.float32), within)
        return sources

    def equal_shares(self, mixture: Array) -> Array:
        """The fallback when no directions are known: the reference channel, divided equally among the
        outputs."""
        return np.repeat(mixture[[self._reference or 0]] / np.float32(len(self)), len(self), axis=0)

    def update(self, angles: Array, strengths: Array) -> None:
        """Assign one window's directions to the outputs.

        A known direction keeps its output. A new one takes an unused output, or else that of a weak source
        that is absent from this window.
        """
        if not self._strengths.any():  # from left to right
            order = np.argsort((angles + SAME) % np.pi)
            self._angles[: len(angles)], self._strengths[: len(angles)] = angles[order], strengths[order]
            return
        taken = self._strengths[:, None] > 0
        distances = np.abs(turn(self._angles[:, None], angles))  # (output, direction)
        same = taken & (distances < SAME)
        relative_strengths = self._strengths[:, None] / self._strengths.max()
        similarity = np.zeros((len(taken), len(taken)))
        similarity[:, : len(angles)] = np.where(
            same, 4 - distances, -(relative_strengths + distances / np.pi) * taken
        )
        for output, new in enumerate(best_order(similarity)):
            if new >= len(angles):
                continue
            if same[output, new]:  # a few words must not outweigh a whole window's evidence
                rate = strengths[new] ** 2 / (strengths[new] ** 2 + self._strengths[output] ** 2)
                self._angles[output] += rate * turn(self._angles[output], angles[new])
                self._strengths[output] += rate * (strengths[new] - self._strengths[output])
            elif not same[:, new].any() and strengths[new] > TAKEOVER * self._strengths[output]:
                self._angles[output], self._strengths[output] = angles[new], strengths[new]


def separate_panned(mixture: Spectra, tracker: PanTracker, half_width: int) -> Spectra:
    tracker.update(*find_directions(mixture, len(tracker)))
    return tracker.outputs(lambda angles: split(mixture, angles, half_width))
