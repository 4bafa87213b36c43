"""The background noise's spatial covariance, from the frames of each band in which the level is lowest."""

import numpy as np
from scipy.ndimage import gaussian_filter, maximum_filter1d, uniform_filter

from flowbss.arrays import Array, Matrices, Spectra
from flowbss.kernels import guided_masks, spatial
from flowbss.kernels.lanes import LANES
from flowbss.limits import MOST_COMPONENTS
from flowbss.numerics.copied_channels import originals
from flowbss.numerics.grid import Grid
from flowbss.numerics.matrices import identity, product, stacked, unstacked
from flowbss.numerics.spectra import congruent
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

_NO_POINTS = np.empty((0, 0, 0), np.float32)


class NoiseWhitened(WhitenedSpectra):
    """Spectra whitened so that their noise has the identity as its covariance."""

    def __init__(self, spectra: Spectra, grid: Grid) -> None:
        super().__init__(spectra, min(len(spectra), MOST_COMPONENTS))
        self.originals = np.sort(originals(spectra), axis=1)[:, self.frames // 2]
        """The microphone whose sound each channel has for most of these frames."""
        self._drop_empty_components()
        around = max(1, round(SMOOTHING_HERTZ / grid.hertz / LANES)), grid.frames(SMOOTHING_SECONDS)
        levels, whole = uniform_filter(self.block_powers, around), _clear_of_silence(spectra, grid)
        lowest, lulls, highest = _spread(levels[:, whole], grid)
        self.steadiness = _steadiness(float(np.median(lulls - lowest)))
        """How much of the lulls is steady noise: 1 if people pause, and less if they never do."""
        self.eventful = bool((highest - lulls).max() > LEAST_RISE)
        """Whether anything rises above the noise. Unlike `presence`, this holds for a few frames too."""
        noise = stacked(self._weighted(_quiet(levels, whole)[:, None], _NO_POINTS, self.size)[0])
        loading = FAINTEST + ROUNDING * np.einsum("fii->f", noise).real[:, None, None]
        root = np.linalg.cholesky(noise + loading * np.eye(self.size))
        inverse = _inverse_of_lower(unstacked(root))
        self.power: Array = np.empty((self.frames, self.bins), np.float32)
        """(frame, bin), of all components. Noise has about `size`."""
        self.each_block(spatial.transform, inverse, self.power)
        self.power += 1e-6
        self.whitening, self.colouring = (
            product(inverse, self.whitening),
            product(self.colouring, unstacked(root)),
        )

    def _principal_axes(self, covariances: Matrices) -> tuple[Array, Array]:
        """Where none is dropped, they only keep the numbers in range, and one set serves a block of bins."""
        if self.size < len(covariances):
            return super()._principal_axes(covariances)
        starts = np.arange(0, self.bins, LANES)
        counts = np.diff(starts, append=self.bins)
        values, vectors = super()._principal_axes(np.add.reduceat(covariances, starts, axis=2) / counts)
        return values.repeat(counts, axis=0), vectors.repeat(counts, axis=0)

    def _covariances(self, weights: Array, size: int) -> Array:
        if weights.ndim == 2:
            return self._weighted(weights[None], _NO_POINTS, size)
        return self._weighted(weights[None].max(axis=3) > 0, weights, size)

    def frame_covariances(self, frame_weights: Array, point_weights: Array) -> Array:
        """As `covariances`, for the product of (k, frame) and (k or 1, frame, bin) weights."""
        return self._weighted(frame_weights[None], point_weights, self.size)

    def _weighted(self, frame_weights: Array, point_weights: Array, size: int) -> Array:
        out = np.empty((frame_weights.shape[1], size, size, self.bins), np.complex64)
        weights = (np.ascontiguousarray(each, np.float32) for each in (frame_weights, point_weights))
        self.each_block(guided_masks.covariances, *weights, out)
        return out

    def _drop_empty_components(self) -> None:
        """A copied channel adds a direction that holds not even noise, perhaps in some bins only."""
        powers = np.square(np.abs(self.colouring)).sum(axis=0)
        filled = powers > 2 * WEAKEST_DIRECTION * powers[0]
        self.size = max(1, int(np.count_nonzero(filled.mean(axis=1) > FEWEST_FILLED)))
        self.whitening = (self.whitening * filled[:, None])[: self.size]
        self.colouring = self.colouring[:, : self.size]

    def presence(self) -> Array:
        """(frame, bin): near 0 for noise, and near 1 for what is far louder."""
        ratios = self.power + np.float32(HALF_PRESENCE * self.size)
        return np.square(np.divide(self.power, ratios, out=ratios), out=ratios)

    def steadiness_by_bin(self, grid: Grid) -> Array:
        """`steadiness`, raised in the bins whose level hardly changes, as a hum's does under speech."""
        if self.steadiness == 1 or self.frames < grid.frames(LEAST_HUM_SECONDS):
            return np.full(self.bins, self.steadiness, np.float32)
        size = grid.frames(HUM_SECONDS)
        step = max(1, size // 3)  # spans that lie closer only repeat each other
        cells = self.power[: self.frames // step * step].reshape(-1, step, self.bins).mean(axis=1)
        smooth = np.sort(uniform_filter(cells.T, (1, round(size / step))), axis=1).clip(1e-9)
        low, usual = (10 * np.log10(smooth[:, round(share * (len(cells) - 1))]) for share in (0.1, 0.6))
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
    return np.array([congruent(matrices, each) for each in covariances])


def _inverse_of_lower(lower: Matrices) -> Matrices:
    """By forward substitution, which takes a tenth of LAPACK's time for so many small matrices."""
    inverse = identity(len(lower), lower.shape[2])
    for row in range(len(lower)):
        inverse[row] -= (lower[row, :row, None] * inverse[:row]).sum(axis=0)
        inverse[row] *= 1 / lower[row, row].real
    return inverse


def _clear_of_silence(spectra: Spectra, grid: Grid) -> Array:
    """The frames that no digital silence has dimmed, if they are most. A gap says nothing of the noise."""
    silent = ~spectra[:, spectra.shape[1] // 8].any(axis=0)
    whole = ~maximum_filter1d(silent, 2 * grid.frames(SMOOTHING_SECONDS / 2 + 1 / grid.hertz) + 1)
    return whole if whole.mean() > 0.5 else np.ones_like(whole)


def _quiet(levels: Array, whole: Array) -> Array:
    """(block, frame) weights that pick the quietest of the `whole` frames. Each block's mean is one."""
    limits = np.quantile(levels[:, whole], QUIET_SHARE, axis=1, method="higher", keepdims=True)
    quiet = (levels <= limits) & whole
    return quiet / quiet.mean(axis=1, keepdims=True)


def _spread(levels: Array, grid: Grid) -> Array:
    """The lowest level, that of the lulls and the highest, in dB, across the speech band: (3, block)."""
    edge = min(grid.frames(EDGE_SECONDS), (levels.shape[1] - 1) // 2)
    band = levels[: max(1, grid.bins(SPEECH_HERTZ) // LANES), edge : levels.shape[1] - edge]
    return 10 * np.log10(np.quantile(band, [0.01, QUIET_SHARE, 1], axis=1).clip(1e-30))


def _steadiness(depth: float) -> float:
    """Steady noise is a floor, so the level dips little below its lulls. Ceaseless speech has no floor."""
    return max(10 ** (min(0, STEADY_DEPTH - depth) / 2), LEAST_STEADINESS)
