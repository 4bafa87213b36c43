"""The multichannel Wiener filter for talkers in steady noise. What it takes for noise is left out."""

from collections.abc import Sequence

import numpy as np
from scipy.ndimage import uniform_filter1d

from flowbss.arrays import Array, Spectra, has_sound, runs
from flowbss.enhancement.noise import NoiseWhitened
from flowbss.enhancement.noise_changes import by_stretch
from flowbss.numerics.grid import Grid
from flowbss.numerics.matrices import identity
from flowbss.separation.conversation.places import Places
from flowbss.separation.conversation.presence import all_at_once, sounding
from flowbss.separation.masks.local_gaussian import LocalGaussianModel, reference_gains

NOISE_GAIN = 5.0  # the noise is learned in its lulls, and its peaks would pass for speech
BLENDED_NOISE_GAIN = 3.0  # the guide that is blended in has little noise already
OVERLAP_ITERATIONS = 8  # at least, where more people than there are microphones talk at once
ENVELOPE_HERTZ = 400.0
FITTED_HERTZ = 4000.0  # speech has so little above this that the guide's own variances serve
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
        if len(present := sounding(guide)) and has_sound(mixture):
            white = NoiseWhitened(mixture, self._grid)
            out[present] = self._filtered(white, [guide[talker].T for talker in present], present)
        return out.swapaxes(1, 2)

    def _filtered(self, white: NoiseWhitened, guide: list[Array], present: Array) -> Array:
        """Powers are in units of the noise's at the talker's microphone. Only turns are worked on."""
        microphones = self._heard_at[present] if self._heard_at.size else np.zeros_like(present)
        to_reference = white.colouring[microphones]
        unit = np.linalg.norm(to_reference, axis=1, keepdims=True) + 1e-18
        active = np.array([each.any(axis=1) for each in guide])
        turns = [(talker, slice(*run)) for talker, row in enumerate(active) for run in runs(row)]
        powers = np.zeros((len(guide) + 1, white.frames, white.bins), np.float32)
        powers[-1] = (BLENDED_NOISE_GAIN if self._blend else NOISE_GAIN) * white.steadiness_by_bin(self._grid)
        for k, span in turns:
            np.square(np.abs(guide[k][span]) * np.float32(white.gain) / unit[k], out=powers[k, span])

        covariances = self._places.covariances(white, active, _cubed_shares(powers, turns), present)
        gains = reference_gains(to_reference / unit, covariances)
        variances = np.zeros(powers.shape, np.float32)
        variances[-1] = powers[-1]
        for k, span in turns:
            np.divide(powers[k, span], gains[k], out=variances[k, span])
        classes = np.concatenate([covariances, identity(white.size, white.bins)[None]])
        model = LocalGaussianModel(white, classes, variances, len(guide))
        crowd = len(guide) > white.size and all_at_once(active)
        for _ in range(max(self._iterations, OVERLAP_ITERATIONS * crowd)):
            model.refit(bins=self._grid.bins(FITTED_HERTZ))

        for turn in turns:
            _draw_to_envelope(variances[turn], self._grid.bins(ENVELOPE_HERTZ))
        variances[-1] *= max(self._noise_reduction, 1e-3)
        found = model.filtered(to_reference / np.float32(white.gain))
        half = np.float32(HALF_BLEND * white.steadiness)
        for k, span in turns if self._blend else []:
            weights = (1 - LEAST_BLEND) * half / (powers[k, span] + half)
            found[k, span] += (guide[k][span] - found[k, span]) * weights
        return found


def _cubed_shares(powers: Array, turns: list[tuple[int, slice]]) -> Array:
    """Of each talker in the (class, frame, bin) powers. The cube favours points that are theirs alone."""
    cubes, total = np.zeros(powers[:-1].shape, np.float32), powers.sum(axis=0)
    for k, span in turns:
        shares = powers[k, span] / total[span]
        np.multiply(shares * shares, shares, out=cubes[k, span])
    return cubes


def _draw_to_envelope(variances: Array, bins: int) -> None:
    """Move (frame, bin) variances a quarter of the way, in dB, to their mean over the bins around.

    Speech rises and falls in whole bands. A lone peak is likelier to be noise, and a lone dip an error.
    """
    envelope = uniform_filter1d(variances, bins, axis=1).clip(0)
    np.sqrt(variances, out=variances)
    variances *= np.sqrt(variances * np.sqrt(envelope))
