"""The background noise's spatial covariance, from the points of each bin at which the level is lowest."""

import numpy as np
from scipy.ndimage import gaussian_filter, maximum_filter1d, uniform_filter

from flowbss.arrays import Array, Spectra
from flowbss.kernels import spatial
from flowbss.limits import MOST_COMPONENTS
from flowbss.numerics.copied_channels import originals
from flowbss.numerics.grid import Grid
from flowbss.numerics.matrices import adjoint, identity, product, stacked, unstacked
from flowbss.numerics.whitened_spectra import WEAKEST_DIRECTION, WhitenedSpectra

QUIET_SHARE = 1 / 8
SMOOTHING_SECONDS, SMOOTHING_HERTZ = 0.2, 250.0  # so that a lull is picked, and not a chance dip of the noise
FAINTEST = 1e-5  # of the mixture, in every direction; float32 cannot follow a greater range
STEADY_DEPTH = 3.0  # dB that steady noise may dip below its lulls; each further one lowers its share by 5 dB
HUM_SECONDS, LEAST_HUM_SECONDS, HUM_DEPTH = 0.8, 4.0, 4.0  # over such spans, a hum varies by less, in dB
LEAST_RISE = 6.0  # dB above the lulls; steady noise stays under this
LEAST_STEADINESS = 1e-3
FEWEST_FILLED = 0.1  # of the bins
ROUNDING = 1e-6  # of a covariance's trace; whitening would magnify a negative eigenvalue of this size
SPEECH_HERTZ = 4000.0
EDGE_SECONDS = 0.3  # at the ends of a recording, frames are part empty
HALF_PRESENCE = 6.0  # the signal-to-noise ratio at which a point has half the amplitude of a loud one
HALF_PROMINENCE, LEAST_PROMINENCE, PROMINENCE_POINTS = 4.0, 0.02, 0.7


class NoiseWhitened(WhitenedSpectra):
    """Spectra whitened so that their noise has the identity as its covariance."""

    def __init__(self, spectra: Spectra, grid: Grid) -> None:
        super().__init__(spectra, min(len(spectra), MOST_COMPONENTS))
        self.originals = np.sort(originals(spectra), axis=1)[:, self.frames // 2]
        """The microphone whose sound each channel has for most of these frames."""
        self._drop_empty_components()
        levels = _levels(spectra, self.gain, grid)
        whole = _clear_of_silence(spectra, grid)
        lowest, lulls, highest = _spread(levels[whole], grid)
        self.steadiness = _steadiness(float(np.median(lulls - lowest)))
        """How much of the lulls is steady noise: 1 if people pause, and less if they never do."""
        self.eventful = bool((highest - lulls).max() > LEAST_RISE)
        """Whether anything rises above the noise. Unlike `presence`, this holds for a few frames too."""
        noise = stacked(self.covariances(_quiet(levels, whole)[None])[0])
        root = np.linalg.cholesky(noise + FAINTEST * np.eye(self.size))
        inverse = unstacked(np.linalg.inv(root))
        self.each_block(spatial.transform, inverse)
        self.whitening, self.colouring = (
            product(inverse, self.whitening),
            product(self.colouring, unstacked(root)),
        )
        powers = np.empty((self.size, self.frames, self.bins), np.float32)
        self.each_block(spatial.point_powers, identity(self.size, self.bins), powers)
        self.power: Array = powers.sum(axis=0) + 1e-6
        """(frame, bin), of all components. Noise has about `size`."""

    def _drop_empty_components(self) -> None:
        """A copied channel adds a direction that holds not even noise, perhaps in some bins only."""
        powers = np.square(np.abs(self.colouring)).sum(axis=0)
        filled = powers > 2 * WEAKEST_DIRECTION * powers[0]
        self.size = max(1, int(np.count_nonzero(filled.mean(axis=1) > FEWEST_FILLED)))
        self.whitening = (self.whitening * filled[:, None])[: self.size]
        self.colouring = self.colouring[:, : self.size]

    def presence(self) -> Array:
        """(frame, bin): near 0 for noise, and near 1 for what is far louder."""
        return np.square(self.power / (self.power + HALF_PRESENCE * self.size))

    def steadiness_by_bin(self, grid: Grid) -> Array:
        """`steadiness`, raised in the bins whose level hardly changes, as a hum's does under speech."""
        if self.steadiness == 1 or self.frames < grid.frames(LEAST_HUM_SECONDS):
            return np.full(self.bins, self.steadiness, np.float32)
        smooth = uniform_filter(self.power, (grid.frames(HUM_SECONDS), 1)).clip(1e-9)
        low, usual = 10 * np.log10(np.quantile(smooth, [0.1, 0.6], axis=0))
        steady = 10 ** (np.minimum(0, HUM_DEPTH - (usual - low)) / 2)
        return np.maximum(self.steadiness, steady).astype(np.float32)

    def prominence(self) -> Array:
        """A presence for blind methods, which have no turns to tell them where the noise is.

        It is smoothed, so that chance peaks of the noise count for little. Without a noise floor it is 1.
        """
        power = gaussian_filter(self.power, PROMINENCE_POINTS)
        half = np.float32(HALF_PROMINENCE * self.size * self.steadiness)
        return np.square(power / (power + half)) + np.float32(LEAST_PROMINENCE)

    def at_microphones(self, covariances: Array) -> Array:
        """From (..., row, column, bin) of the components to that of the channels, with noise of trace one."""
        colouring = self.colouring / np.sqrt(np.square(np.abs(self.colouring)).sum(axis=(0, 1)))
        return _congruent(colouring, covariances)

    def from_microphones(self, covariances: Array) -> Array:
        """The way back, up to a factor in each bin. A microphone that is not running is left out."""
        covariances = covariances[:, self.originals[:, None], self.originals]
        loading = ROUNDING * np.eye(covariances.shape[1], dtype=np.float32)[:, :, None]
        loaded = covariances + loading * np.einsum("kiif->kf", covariances).real[:, None, None]
        return _congruent(self.whitening / (np.abs(self.whitening).max(axis=(0, 1)) + 1e-30), loaded)


def _congruent(matrices: Array, covariances: Array) -> Array:
    return np.array([product(product(matrices, each), adjoint(matrices)) for each in covariances])


def _levels(spectra: Spectra, gain: float, grid: Grid) -> Array:
    """The smoothed power of all channels: (frame, bin)."""
    powers = sum(np.square(np.abs(each.T) * np.float32(gain)) for each in spectra)
    return uniform_filter(powers, (grid.frames(SMOOTHING_SECONDS), grid.bins(SMOOTHING_HERTZ)))


def _clear_of_silence(spectra: Spectra, grid: Grid) -> Array:
    """The frames that no digital silence has dimmed, if they are most. A gap says nothing of the noise."""
    silent = ~spectra[:, spectra.shape[1] // 8].any(axis=0)
    whole = ~maximum_filter1d(silent, 2 * grid.frames(SMOOTHING_SECONDS / 2 + 1 / grid.hertz) + 1)
    return whole if whole.mean() > 0.5 else np.ones_like(whole)


def _quiet(levels: Array, whole: Array) -> Array:
    """Weights that pick each bin's quietest points in the `whole` frames, with a mean of one in each bin."""
    limits = np.quantile(levels[whole], QUIET_SHARE, axis=0, method="higher")
    quiet = ((levels <= limits) & whole[:, None]).astype(np.float32)
    return quiet / quiet.mean(axis=0)


def _spread(levels: Array, grid: Grid) -> Array:
    """The lowest level, that of the lulls and the highest, in dB, across the speech band: (3, band)."""
    edge = min(grid.frames(EDGE_SECONDS), (len(levels) - 1) // 2)
    band = levels[edge : len(levels) - edge, : grid.bins(SPEECH_HERTZ) : grid.bins(SMOOTHING_HERTZ / 4)]
    return 10 * np.log10(np.quantile(band, [0.01, QUIET_SHARE, 1], axis=0).clip(1e-30))


def _steadiness(depth: float) -> float:
    """Steady noise is a floor, so the level dips little below its lulls. Ceaseless speech has no floor."""
    return max(10 ** (min(0, STEADY_DEPTH - depth) / 2), LEAST_STEADINESS)
