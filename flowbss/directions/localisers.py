"""SRP-PHAT and MUSIC as the frames come. Each says how well a bin fits each direction, and the bins vote."""

from abc import ABC, abstractmethod

import numpy as np

from flowbss.arrays import Array, Spectra
from flowbss.directions.music import music_by_bin, whitening
from flowbss.directions.onsets import LevelFollower
from flowbss.directions.responses import arranged
from flowbss.directions.srp import srp_by_point
from flowbss.directions.steering import DirectionGrid
from flowbss.directions.voting import Ballot
from flowbss.numerics.grid import Grid

OWNERSHIP = 4  # an exponent on a source's share of a bin, so that only those that are plainly its own count
SLIGHT_HABIT = 0.05  # for a source that need not be found any more


class Localiser(ABC):
    """It takes only the bins that it is to use, whose `frequencies` it is given."""

    def __init__(self, directions: DirectionGrid, frequencies: Array, grid: Grid) -> None:
        self._shape, self._vectors = directions.shape, arranged(directions.vectors(frequencies))
        _, count, microphones = self._vectors.shape
        self._levels, self._ballot = LevelFollower(grid), Ballot(frequencies, count, microphones, grid)

    def votes(self, spectra: Spectra) -> Array:
        """(elevation, azimuth, frame)."""
        found = np.empty((spectra.shape[2], self._vectors.shape[1]), np.float32)
        for row, frame in zip(found, spectra.transpose(2, 0, 1), strict=True):
            self._hear(frame)
            bins = Ballot.voters(self._levels.onsets)
            row[:] = self._ballot.count(self._fits(frame, bins), bins, self._levels.onsets)
        return found.T.reshape(*self._shape, -1)

    def _hear(self, frame: Array) -> None:
        self._levels.add(frame)

    @abstractmethod
    def _fits(self, frame: Array, bins: Array) -> Array:
        """(bin, direction), from 0 to 1."""


class SrpLocaliser(Localiser):
    def _fits(self, frame: Array, bins: Array) -> Array:
        return srp_by_point(frame, self._vectors, bins)


class MusicLocaliser(Localiser):
    def __init__(
        self,
        directions: DirectionGrid,
        frequencies: Array,
        grid: Grid,
        sources: int,
        memory: float,
        noise: Array | None,
    ) -> None:
        """Covariances fade over `memory` seconds. `noise` is a (bin, row, column) covariance to overlook."""
        super().__init__(directions, frequencies, grid)
        self._sources, self._kept, self._noise = sources, np.exp(-grid.seconds / memory), noise
        self._whitening = None if noise is None else whitening(noise)
        bins, _, size = self._vectors.shape
        self._covariances = np.zeros((bins, size, size), np.complex128)

    def _hear(self, frame: Array) -> None:
        points = frame.T[:, :, None].astype(np.complex128)
        self._covariances *= self._kept
        self._covariances += points * points.conj().swapaxes(1, 2)
        # Whitened, a word stands out from a noise that is louder than it is.
        super()._hear(frame if self._whitening is None else (self._whitening @ points)[:, :, 0].T)

    def _fits(self, frame: Array, bins: Array) -> Array:
        chosen, noise = self._covariances[bins], None if self._noise is None else self._noise[bins]
        scaled = chosen / (np.einsum("fii->f", chosen.real)[:, None, None] + 1e-300)
        return 1 - 1 / music_by_bin(scaled, self._vectors[bins], self._sources, noise)


class SourceVotes:
    """SRP-PHAT for sources that have been separated. A bin votes for the source that it belongs to."""

    def __init__(self, directions: DirectionGrid, frequencies: Array, grid: Grid, sources: int) -> None:
        self._shape, self._vectors = directions.shape, arranged(directions.vectors(frequencies))
        _, count, microphones = self._vectors.shape
        self._levels = LevelFollower(grid)
        self._ballots = [Ballot(frequencies, count, microphones, grid, SLIGHT_HABIT) for _ in range(sources)]

    def votes(self, frame: Array, sources: Array) -> Array:
        """(source, elevation, azimuth), from the (channel, bin) mixture and the (source, bin) sources."""
        self._levels.add(frame)
        powers = np.square(np.abs(sources), dtype=float)
        rest = np.square(np.abs(frame[0] - sources.sum(axis=0)), dtype=float)
        weights = self._levels.onsets * (powers / (powers.sum(axis=0) + rest + 1e-100)) ** OWNERSHIP
        found = np.empty((len(sources), self._vectors.shape[1]), np.float32)
        for row, ballot, own in zip(found, self._ballots, weights, strict=True):
            bins = Ballot.voters(own)
            row[:] = ballot.count(srp_by_point(frame, self._vectors, bins), bins, own)
        return found.reshape(-1, *self._shape)
