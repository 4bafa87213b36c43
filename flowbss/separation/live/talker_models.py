"""Each talker's spatial covariance in a cACGMM: guessed from their delays, and then learned as they speak.

Covariances are complex64 (talker, row, column, bin), and points are unit vectors, (channel, frame, bin).
"""

import numpy as np
from scipy.ndimage import uniform_filter1d

from flowbss.arrays import Array
from flowbss.kernels import full_rank, spatial
from flowbss.kernels.lanes import LANES
from flowbss.numerics.grid import Grid
from flowbss.numerics.matrices import identity

NEIGHBOURS = 250.0  # Hz; a direction changes little over this much, and the room's reflections average out
NEIGHBOUR_TRUST, GUESS_TRUST = 0.08, 0.08  # the seconds of sound in a bin that each is worth
ECHO = 0.5  # the diffuse share of a guess, beside a plane wave of 1
MEMORY = 5.0  # seconds of a talker's own sound, after which the earlier counts for 1 / e
ROUNDS = 5
LOADING = 1e-5


class TalkerModels:
    def __init__(self, channels: int, talkers: int, frequencies: Array, grid: Grid) -> None:
        self._frequencies, self._width = frequencies, grid.bins(NEIGHBOURS)
        self._blocks, self._even = -(-len(frequencies) // LANES), identity(channels, len(frequencies))
        self._all_sound = LOADING * self._even
        self._guesses = np.repeat(self._even[None], talkers, axis=0)
        self._sums, self._covariances = np.zeros_like(self._guesses), self._guesses.copy()
        self._seconds = np.zeros((talkers, len(frequencies)), np.float32)
        self.count = 0
        """The talkers who have been found, who come first."""

    def start(self, talker: int, delays: Array) -> None:
        """Forget who had this place, and expect a plane wave with these delays, and its echo."""
        # Directions lie in the imaginary part, which diffuse sound does not have.
        diffuse = _unit(self._smoothed(self._all_sound.real))
        gains = np.sqrt(np.diagonal(diffuse).T.clip(0))  # microphones differ, and one may be dead
        wave = gains * np.exp(-2j * np.pi * delays[:, None] * self._frequencies)
        self._guesses[talker] = _unit(_unit(wave[:, None] * wave.conj()) + ECHO * diffuse)
        self._sums[talker], self._seconds[talker] = 0, 0
        self.count = max(self.count, talker + 1)
        self._renew(talker)

    def likelihoods(self, points: Array) -> Array:
        """(talker, frame, bin), summing to one over the talkers who have been found."""
        return self._posteriors(self._packed(points), np.ones(self.count))[0]

    def learn(self, points: Array, weights: Array, seconds: float) -> None:
        """One EM step on a short stretch of so many seconds. `weights` are (frame, bin)."""
        packed = self._packed(points)
        self._all_sound += self._mean(packed, np.ones((1, len(weights), 1)))[0] * seconds
        self._all_sound *= np.exp(-seconds / MEMORY)
        if not self.count or not weights.any():
            return
        likelihoods = self._posteriors(packed, np.ones(self.count))[0].reshape(self.count, -1)
        shares = shares_of(likelihoods, weights.ravel(), np.ones(self.count, np.float32), ROUNDS)
        posteriors, steps = self._posteriors(packed, shares)
        # What a silent talker wins by chance would draw their model toward whoever speaks.
        weights = seconds * weights * shares[:, None, None]
        heard, sums = (posteriors * weights).mean(axis=1), self._mean(packed, steps * weights)
        for talker, kept in enumerate(np.exp(-heard.mean(axis=1) / MEMORY)):
            self._sums[talker] = kept * self._sums[talker] + sums[talker]
            self._seconds[talker] = kept * self._seconds[talker] + heard[talker]
            self._renew(talker)

    def _renew(self, talker: int) -> None:
        """A bin that has had little sound leans on its neighbours, and they on the guess."""
        sums, seconds = self._sums[talker], self._seconds[talker]
        nearby = _unit(self._smoothed(sums)) * self._smoothed(seconds).clip(0)
        expected = _unit(nearby + GUESS_TRUST * self._guesses[talker])
        self._covariances[talker] = _unit(_unit(sums) * seconds + NEIGHBOUR_TRUST * expected)
        self._covariances[talker] += LOADING * self._even

    def _smoothed(self, values: Array) -> Array:
        return uniform_filter1d(values, self._width)

    def _packed(self, points: Array) -> Array:
        packed = np.empty((self._blocks, *points.shape[:2], 2, LANES), np.float32)
        levels = np.zeros((self._blocks, points.shape[1]), np.float32)
        spatial.pack(packed, np.ascontiguousarray(points), 0, 1.0, levels, 0, self._blocks)
        return packed

    def _posteriors(self, packed: Array, shares: Array) -> tuple[Array, Array]:
        priors, posteriors, steps = np.empty(
            (3, self.count, packed.shape[2], len(self._frequencies)), np.float32
        )
        priors[:] = shares[:, None, None]
        covariances = self._covariances[: self.count]
        full_rank.cacgmm_e_step(packed, covariances, priors, posteriors, steps, 0, self._blocks)
        return posteriors, steps

    def _mean(self, packed: Array, weights: Array) -> Array:
        means = np.empty((len(weights), *self._even.shape), np.complex64)
        spatial.covariances(packed, np.ascontiguousarray(weights, np.float32), means, 0, self._blocks)
        return means


def compile_kernels() -> None:
    """Now, so that no sound is lost when the first talker is found."""
    models = TalkerModels(2, 1, np.zeros(LANES), Grid(1, NEIGHBOURS))
    models.start(0, np.zeros(2))
    models.learn(np.ones((2, 1, LANES), np.complex64), np.ones((1, LANES), np.float32), 1)


def shares_of(likelihoods: Array, weights: Array, start: Array, rounds: int) -> Array:
    """Each talker's share of some weighted points, by EM. `likelihoods` are (talker, point)."""
    shares = start
    for _ in range(rounds):
        mixed = np.einsum("k,kp->p", shares, likelihoods) + 1e-12
        shares = shares * np.einsum("kp,p->k", likelihoods, weights / mixed) + 1e-9
        shares /= shares.sum()
    return shares


def _unit(covariance: Array) -> Array:
    return covariance * (1 / (np.trace(covariance).real.clip(0) + 1e-20))
