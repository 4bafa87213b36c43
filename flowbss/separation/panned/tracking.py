"""Separating a panned stereo mix window after window, with each source kept on one output."""

from collections.abc import Callable

import numpy as np

from flowbss.arrays import Array, Spectra
from flowbss.numerics.assignment import best_order
from flowbss.separation.demixing.scaling import SourceScaler
from flowbss.separation.panned.pan_angles import find_directions, pan_gains, turn
from flowbss.separation.panned.stereo_wiener import split

SAME = np.radians(2)  # directions that differ by less are one source
CLAIM = 0.02  # of a resting source's strength: a direction that is fainter does not take its seat


class PanTracker:
    """Each output has a seat, a direction that it keeps while its source rests."""

    def __init__(self, sources: int, reference: int | None = 0) -> None:
        self._scaler, self._reference = SourceScaler(reference), reference
        self._angles = np.zeros(sources)
        self._strengths = np.zeros(sources)  # 0 for an empty seat

    def __len__(self) -> int:
        return len(self._angles)

    @property
    def angles(self) -> Array:
        """Of the outputs that have had a source."""
        return self._angles[self._strengths > 0]

    def outputs(self, separate: Callable[[Array], Array]) -> Array:
        """What `separate` finds at two or more angles, each source on its output and at its level."""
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

    def shares(self, mixture: Array) -> Array:
        """For want of directions: the same share of the reference channel on every output."""
        return np.repeat(mixture[[self._reference or 0]] / np.float32(len(self)), len(self), axis=0)

    def renew(self, angles: Array, strengths: Array) -> None:
        """A direction gets its own seat if it has one, else an empty one, else that of a faint absentee."""
        if not self._strengths.any():  # from left to right
            order = np.argsort((angles + SAME) % np.pi)
            self._angles[: len(angles)], self._strengths[: len(angles)] = angles[order], strengths[order]
            return
        taken = self._strengths[:, None] > 0
        distances = np.abs(turn(self._angles[:, None], angles))  # (seat, direction)
        same = taken & (distances < SAME)
        standing = self._strengths[:, None] / self._strengths.max()
        likeness = np.zeros((len(taken), len(taken)))
        likeness[:, : len(angles)] = np.where(same, 4 - distances, -(standing + distances / np.pi) * taken)
        for seat, new in enumerate(best_order(likeness)):
            if new >= len(angles):
                continue
            if same[seat, new]:  # a few words must not outweigh a whole window's evidence
                renewal = strengths[new] ** 2 / (strengths[new] ** 2 + self._strengths[seat] ** 2)
                self._angles[seat] += renewal * turn(self._angles[seat], angles[new])
                self._strengths[seat] += renewal * (strengths[new] - self._strengths[seat])
            elif not same[:, new].any() and strengths[new] > CLAIM * self._strengths[seat]:
                self._angles[seat], self._strengths[seat] = angles[new], strengths[new]


def separate_panned(mixture: Spectra, seats: PanTracker, reach: int) -> Spectra:
    seats.renew(*find_directions(mixture, len(seats)))
    return seats.outputs(lambda angles: split(mixture, angles, reach))
