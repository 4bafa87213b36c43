"""Masks for talkers whose turns are known: guided source separation (Boeddeker et al., 2018)."""

import numpy as np
from scipy.ndimage import maximum_filter1d

from flowbss.arrays import Array, Spectra, has_sound, runs
from flowbss.enhancement.noise import NoiseWhitened
from flowbss.enhancement.noise_changes import by_stretch, steady_stretches
from flowbss.numerics.copied_channels import originals
from flowbss.numerics.grid import Grid
from flowbss.separation.conversation.places import Places
from flowbss.separation.conversation.presence import sounding
from flowbss.separation.masks.guided_cacgmm import GuidedMixture

BEFORE, AFTER = 0.128, 0.256  # seconds around a turn, for its first sound and its echo
PRIOR_SECONDS, PRIOR_HERTZ = 0.2, (250.0, 66.0, 66.0)  # the neighbours that give a point its prior, by round
LEAST_SHARE = 1e-3
AMPLE_ALONE = 10.0  # seconds of speaking alone, by which a talker's place is well known


class TurnMasks:
    """`preview` every window of a recording, and then `separate` each. A talker gets zeros between turns.

    The mixture is (channel, bin, frame). `shares` are (talker, frame), and 0 outside the turns.
    """

    def __init__(self, grid: Grid, talkers: int) -> None:
        self._grid, self._places, self._seconds_alone = grid, Places(), np.zeros(talkers)
        self.heard_at = np.zeros(talkers, int)
        """Each talker's microphone."""

    @property
    def knows_all(self) -> bool:
        """Whether any further `preview` would learn nothing."""
        return bool((self._seconds_alone >= AMPLE_ALONE).all())

    def preview(self, mixture: Spectra, shares: Array) -> None:
        """Learn where each talker first speaks alone, since their first words may fall in an overlap."""
        unknown = shares * (self._seconds_alone < AMPLE_ALONE)[:, None]
        for part in steady_stretches(mixture, self._grid) if unknown.any() else []:
            if len(new := sounding(unknown[:, part])) and has_sound(mixture[..., part]):
                self._covariances(NoiseWhitened(mixture[..., part], self._grid), shares[:, part], new)
        active = self._padded(shares > 0)
        alone = (
            active & (active.sum(axis=0) == 1) & (np.arange(len(mixture)) == originals(mixture).T).all(axis=1)
        )
        self._seconds_alone += alone.sum(axis=1) * self._grid.seconds

    def separate(self, mixture: Spectra, shares: Array) -> Spectra:
        """Each talker's mask times their microphone."""
        return by_stretch(self._masked, self._grid, mixture, shares)

    def _masked(self, mixture: Spectra, shares: Array) -> Spectra:
        out = np.zeros((len(shares), *mixture.shape[:0:-1]), np.complex64).swapaxes(1, 2)
        if not len(present := sounding(shares)) or not has_sound(mixture):
            return out
        white, active = NoiseWhitened(mixture, self._grid), self._padded(shares[present] > 0)
        priors = shares[present].clip(LEAST_SHARE) * active
        model = GuidedMixture(white, self._covariances(white, shares, present), priors, white.steadiness)
        model.refit()
        for hertz in PRIOR_HERTZ[:-1]:
            model.refit(self._grid.frames(PRIOR_SECONDS), self._grid.bins(hertz))
        masks = model.masks(self._grid.frames(PRIOR_SECONDS), self._grid.bins(PRIOR_HERTZ[-1]))
        for talker, mask, speaking in zip(present, masks, active, strict=True):
            for start, stop in runs(speaking):
                heard = mixture[self.heard_at[talker], :, start:stop]
                np.multiply(mask[start:stop].T, heard, out=out[talker, :, start:stop])
        return out

    def _covariances(self, white: NoiseWhitened, shares: Array, talkers: Array) -> Array:
        """A talker's place is learned from the frames in which they are loud, and alone."""
        own = shares[talkers]
        weights = np.square(own / own.max(axis=1, keepdims=True) * own / (shares.sum(axis=0) + 1e-9))
        return self._places.covariances(white, weights, white.presence()[None], talkers)

    def _padded(self, active: Array) -> Array:
        before, after = self._grid.frames(BEFORE), self._grid.frames(AFTER)
        return maximum_filter1d(active, before + after + 1, axis=1, origin=(after - before) // 2)
