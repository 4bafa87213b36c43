"""Separating a panned stereo mix window after window, with each source kept on one output."""

import numpy as np

from flowbss.arrays import Array, Spectra
from flowbss.separation.directions import find_directions, pan_gains, turn
from flowbss.separation.listener import Listener
from flowbss.separation.matching import best_order
from flowbss.separation.splitting import split

SAME = np.radians(2)  # directions that differ by less are one source
CLAIM = 0.02  # of a resting source's strength: a direction that is fainter does not take its seat


class PanTracker:
    """Each output has a seat, a direction that it keeps while its source rests."""

    def __init__(self, sources: int, reach: int, reference: int | None = 0) -> None:
        self._reach, self._listener = reach, Listener(reference)
        self._angles = np.zeros(sources)
        self._strengths = np.zeros(sources)  # 0 for an empty seat

    @property
    def found(self) -> int:
        """How many outputs have had a source."""
        return int(np.count_nonzero(self._strengths))

    def separate(self, mixture: Spectra) -> Spectra:
        self._seat(*find_directions(mixture, len(self._angles)))
        sources = np.zeros((len(self._angles), *mixture.shape[:0:-1]), np.complex64).swapaxes(1, 2)
        angles, used = self._angles.copy(), self._strengths > 0
        if not used.any():
            return sources
        if used.sum() == 1:  # a spare output takes the rest, so that the outputs still add up
            spare = used.argmin()
            angles[spare], used[spare] = angles[used.argmax()] + np.pi / 2, True
        sources[used] = split(mixture, angles[used], self._reach)
        powers = np.square(np.abs(sources), dtype=np.float64).sum(axis=(1, 2))
        sources *= self._listener.gains(pan_gains(angles) * used, powers).astype(np.float32)[:, None, None]
        return sources

    def _seat(self, angles: Array, strengths: Array) -> None:
        """A direction gets its own seat if it has one, else an empty one, else that of a faint absentee."""
        if not self.found:  # from left to right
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
