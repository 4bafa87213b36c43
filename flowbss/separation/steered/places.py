"""The spatial covariance of each person and of the noise: guessed from a direction, and then learned."""

import numpy as np

from flowbss.arrays import Array
from flowbss.directions.geometry import MicrophoneArray
from flowbss.directions.steering import diffuse_coherence, steering_vectors, turned, unit_vectors
from flowbss.kernels import single_frame
from flowbss.kernels.lanes import LANES
from flowbss.kernels.scratch import aligned

NOISE, STRANGER, FIRST_PERSON = 0, 1, 2
"""The classes. A stranger is anybody who has not been found yet, and so sounds from all sides."""

ECHO = 0.6  # the diffuse share of a guess, beside a plane wave of 1
MISMATCH = 0.03  # the share that differs from one microphone to the next
TRUST = 0.3  # seconds of sound that a guess is worth
SHARPEST = 3.5  # the likelihood counts no more microphones than this, since real rooms are not the model
MEMORY = 8.0  # seconds of a person's own sound in a bin, after which the earlier counts for 1 / e
WANDER = 3.0  # degrees; a smaller change of direction is no move
STALE = 15.0  # degrees of movement after which what was learned counts for 1 / e
RENEWAL = 0.064  # seconds of learning after which a covariance is factorised again
ELEVATION = 15.0  # degrees, for an array that cannot tell


class Places:
    """Its arrays are laid out for `flowbss.kernels.single_frame`, with the classes along the first axis."""

    def __init__(
        self, array: MicrophoneArray, frequencies: Array, people: int, seconds: float, weight: float
    ) -> None:
        """Frames are so many `seconds` apart. A guess keeps this `weight` beside all that is learned.

        Without that, whoever spoke first would fit a newcomer better than the newcomer's own guess does.
        """
        self._weight = float(weight)
        self._array, self._frequencies, self._seconds = array, frequencies, seconds
        self._elevation = array.measured.elevation if array.measured else ELEVATION * (array.shape == "flat")
        size, blocks, classes = len(array.positions), len(frequencies) // LANES, FIRST_PERSON + people
        self._diffuse = diffuse_coherence(array, frequencies) + MISMATCH * np.eye(size)[:, :, None]
        shape = (classes, size, size, blocks, 2, LANES)
        self._sums, self._guesses, self.covariances, self._roots = (aligned(shape) for _ in range(4))
        self._sizes = np.empty((classes, blocks, LANES), np.float32)
        self._azimuths, self._unused = np.full(classes, np.nan), np.zeros(classes)
        self._azimuths[:FIRST_PERSON] = 0
        self.count = 0
        """The classes in use, which come first."""
        for _ in range(FIRST_PERSON):
            self._add()

    @property
    def known(self) -> Array:
        """Which of the classes in use have been heard. Somebody in a later row may speak first."""
        return np.isfinite(self._azimuths[: self.count])

    def _add(self) -> None:
        self._sums[self.count] = 0
        self._guess(self.count, self._diffuse)
        self.count += 1

    def _guess(self, place: int, covariance: Array) -> None:
        self._guesses[place] = single_frame.in_lanes(covariance / np.trace(covariance))
        self._factorise(place)

    def _factorise(self, place: int) -> None:
        sums, guess, *results = self._sums, self._guesses, self.covariances, self._roots, self._sizes
        single_frame.factorise(
            sums[place], guess[place], TRUST, self._weight, *(each[place] for each in results)
        )
        self._unused[place] = 0

    def steer(self, person: int, azimuth: float, elevation: float) -> None:
        """Say where somebody is. What was learned of them fades with the distance that they have moved."""
        place = FIRST_PERSON + person
        while self.count <= place:
            self._add()
        moved = abs(float(turned(azimuth - self._azimuths[place])))
        if moved < WANDER:
            return
        self._sums[place] *= 0 if np.isnan(moved) else np.exp(-moved / STALE)
        self._azimuths[place] = azimuth
        rise = self._elevation if np.isnan(elevation) else elevation
        wave = steering_vectors(self._array, self._frequencies, unit_vectors([azimuth], rise))[:, 0].T
        self._guess(place, wave[:, None] * wave.conj() + ECHO * self._diffuse)

    def measure(self, frame: Array) -> tuple[Array, Array]:
        """For a frame of unit vectors: xᴴ R⁻¹ x, and how likely it is. Both are (class, bin)."""
        far = np.empty_like(self._sizes[: self.count])
        single_frame.distances(self._roots, frame, far)
        scaled = (far * self._sizes[: self.count]).reshape(self.count, -1)
        return far.reshape(self.count, -1), (scaled.min(axis=0) / scaled) ** min(
            SHARPEST, len(self._array.positions)
        )

    def learn(self, place: int, frame: Array, shares: Array, far: Array) -> None:
        """A step of the cACGMM's fixed point, with the class's share of each bin."""
        seconds = (shares * np.float32(self._seconds)).reshape(-1, LANES)
        weights = seconds * len(self._array.positions) / far.reshape(-1, LANES)
        single_frame.gather(self._sums[place], frame, weights, 1 - seconds / np.float32(MEMORY))
        self._unused[place] += self._seconds
        if self._unused[place] >= RENEWAL:
            self._factorise(place)
