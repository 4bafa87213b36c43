"""The multichannel Wiener filter for talkers in steady noise. What it takes for noise is left out."""

from collections.abc import Sequence

import numpy as np
from scipy.ndimage import uniform_filter1d

from flowbss.arrays import Array, Spectra
from flowbss.enhancement.noise import NoiseWhitened
from flowbss.enhancement.noise_changes import by_stretch
from flowbss.numerics.grid import Grid
from flowbss.numerics.matrices import identity
from flowbss.numerics.spectra import by_frame
from flowbss.separation.conversation.places import Places
from flowbss.separation.conversation.presence import all_at_once, sounding
from flowbss.separation.masks.local_gaussian import LocalGaussianModel, reference_gains

NOISE_GAIN = 5.0  # the noise is learned in its lulls, and its peaks would pass for speech
BLENDED_NOISE_GAIN = 3.0  # the guide that is blended in has little noise already
OVERLAP_ITERATIONS = 8  # at least, where more people than there are microphones talk at once
ENVELOPE_HERTZ = 400.0
LEAST_BLEND, HALF_BLEND = 0.35, 3.0  # the filter's least weight; the SNR at which it gains half of the rest


class NoiseWienerFilter:
    """Filters window after window. In a frame in which its guide is zero, a talker gets zeros.

    `noise_reduction` multiplies the noise's variance in the filter, as in the speech-distortion-weighted
    Wiener filter (Doclo and Moonen, 2002). With `blend`, the guide is averaged in where a talker is weak.
    `heard_at` has each talker's microphone, if that is not the first for all.
    """

    def __init__(
        self,
        grid: Grid,
        iterations: int,
        noise_reduction: float = 1,
        blend: bool = False,
        heard_at: Sequence[int] = (),
    ) -> None:
        self._grid, self._iterations, self._places = grid, iterations, Places()
        self._noise_reduction, self._blend, self._heard_at = noise_reduction, blend, np.array(heard_at)

    def separate(self, mixture: Spectra, guide: Spectra) -> Spectra:
        """Each talker at their microphone, starting from the rough (talker, bin, frame) `guide`."""
        return by_stretch(self._in_steady_noise, self._grid, mixture, guide)

    def _in_steady_noise(self, mixture: Spectra, guide: Spectra) -> Spectra:
        out = np.zeros((len(guide), *guide.shape[:0:-1]), np.complex64)
        if len(present := sounding(guide)) and mixture.any():
            out[present] = self._filtered(
                NoiseWhitened(mixture, self._grid), by_frame(guide)[present], present
            )
        return out.swapaxes(1, 2)

    def _filtered(self, white: NoiseWhitened, guide: Array, present: Array) -> Array:
        """Powers are in units of the noise's at the talker's microphone."""
        to_reference = white.colouring[self._heard_at[present] if self._heard_at.size else 0]
        noise = (BLENDED_NOISE_GAIN if self._blend else NOISE_GAIN) * white.steadiness_by_bin(self._grid)
        unit = np.linalg.norm(to_reference, axis=-2, keepdims=True) + 1e-18
        powers = np.square(np.abs(guide) * np.float32(white.gain) / unit)
        shares = powers / (powers.sum(axis=0) + noise)
        covariances = self._places.covariances(white, np.square(shares) * shares, present)
        variances = np.empty((len(guide) + 1, white.frames, white.bins), np.float32)
        np.divide(powers, reference_gains(to_reference / unit, covariances), out=variances[:-1])
        variances[-1] = noise
        classes = np.concatenate([covariances, identity(white.size, white.bins)[None]])
        model = LocalGaussianModel(white, classes, variances, len(guide))
        crowd = len(guide) > white.size and all_at_once(powers.max(axis=2) > 0)
        for _ in range(max(self._iterations, OVERLAP_ITERATIONS * crowd)):
            model.refit()
        for own in variances[:-1]:
            _draw_to_envelope(own, self._grid.bins(ENVELOPE_HERTZ))
        variances[-1] *= max(self._noise_reduction, 1e-3)
        found = model.filtered(to_reference / np.float32(white.gain))
        if self._blend:
            half = np.float32(HALF_BLEND * white.steadiness)
            found += (guide - found) * ((1 - LEAST_BLEND) * half / (powers + half))
        return found


def _draw_to_envelope(variances: Array, bins: int) -> None:
    """Move (frame, bin) variances a quarter of the way, in dB, to their mean over the bins around.

    Speech rises and falls in whole bands. A lone peak is likelier to be noise, and a lone dip an error.
    """
    heard = variances.any(axis=1)
    roots = np.sqrt(own := variances[heard])
    variances[heard] = roots * np.sqrt(roots * np.sqrt(uniform_filter1d(own, bins, axis=1).clip(0)))
