"""The multichannel Wiener filter for talkers in steady noise. What it takes for noise is left out."""

import numpy as np

from flowbss.arrays import Array, Spectra
from flowbss.enhancement.noise import NoiseWhitened
from flowbss.numerics.grid import Grid
from flowbss.numerics.matrices import identity
from flowbss.numerics.spectra import by_frame
from flowbss.separation.conversation.places import Places
from flowbss.separation.conversation.presence import all_at_once, sounding
from flowbss.separation.masks.local_gaussian import LocalGaussianModel, reference_gains

NOISE_GAIN = 1.5  # the noise is learned in the lulls, where it is weaker than its mean
OVERLAP_ITERATIONS = 8  # at least, where nobody takes turns


class NoiseWienerFilter:
    """Filters window after window. In a frame in which its guide is zero, a talker gets zeros."""

    def __init__(self, grid: Grid, iterations: int) -> None:
        self._grid, self._iterations, self._places = grid, iterations, Places()

    def separate(self, mixture: Spectra, guide: Spectra) -> Spectra:
        """Each talker at the first microphone, starting from the rough (talker, bin, frame) `guide`."""
        out = np.zeros((len(guide), *guide.shape[:0:-1]), np.complex64)
        if len(present := sounding(guide)) and mixture.any():
            out[present] = self._filtered(
                NoiseWhitened(mixture, self._grid), by_frame(guide)[present], present
            )
        return out.swapaxes(1, 2)

    def _filtered(self, white: NoiseWhitened, guide: Array, present: Array) -> Array:
        """Powers are in units of the noise's at the first microphone."""
        to_reference, noise = white.colouring[0], NOISE_GAIN * white.steadiness
        unit = np.linalg.norm(to_reference, axis=0) + 1e-18
        powers = np.square(np.abs(guide) * np.float32(white.gain) / unit)
        covariances = self._places.covariances(
            white, np.square(powers / (powers.sum(axis=0) + noise)), present
        )
        variances = np.empty((len(guide) + 1, white.frames, white.bins), np.float32)
        np.divide(powers, reference_gains(to_reference / unit, covariances), out=variances[:-1])
        variances[-1] = noise
        classes = np.concatenate([covariances, identity(white.size, white.bins)[None]])
        model = LocalGaussianModel(white, classes, variances, len(guide))
        for _ in range(max(self._iterations, OVERLAP_ITERATIONS * all_at_once(powers.max(axis=2) > 0))):
            model.refit()
        return model.filtered(to_reference / np.float32(white.gain))
