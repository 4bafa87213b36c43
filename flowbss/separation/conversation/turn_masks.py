"""Masks for talkers whose turns are known: guided source separation (Boeddeker et al., 2018)."""

import numpy as np
from scipy.ndimage import maximum_filter1d

from flowbss.arrays import Array, Spectra
from flowbss.enhancement.noise import NoiseWhitened
from flowbss.numerics.assignment import best_order
from flowbss.numerics.grid import Grid
from flowbss.numerics.spectra import powers
from flowbss.separation.conversation.places import Places
from flowbss.separation.conversation.presence import all_at_once, sounding
from flowbss.separation.masks.cacgmm import cluster_masks
from flowbss.separation.masks.guided_cacgmm import GuidedMixture
from flowbss.transforms.stft import STFT

BEFORE, AFTER = 0.128, 0.256  # seconds around a turn, for its first sound and its echo
PRIOR_SECONDS, PRIOR_HERTZ = 0.2, (250.0, 66.0, 66.0)  # the neighbours that give a point its prior, by round
LEAST_SHARE = 1e-3
LEAST_ALONE = 4.0  # seconds of speaking alone, from which a talker's place can be learned
AMPLE_ALONE = 10.0


class TurnMasks:
    """`preview` every window of a recording, and then `separate` each. A talker gets zeros between turns.

    The mixture is (channel, bin, frame). `shares` are (talker, frame), and 0 outside the turns.
    """

    def __init__(self, stft: STFT, rate: int, talkers: int) -> None:
        self._stft, self._rate, self._grid = stft, rate, Grid(stft.hop / rate, rate / stft.length)
        self._places, self._seconds_alone = Places(), np.zeros(talkers)

    def preview(self, mixture: Spectra, shares: Array) -> None:
        """Learn where each talker first speaks alone, since their first words may fall in an overlap."""
        new = sounding(shares * (self._seconds_alone < AMPLE_ALONE)[:, None])
        if len(new) and mixture.any():
            self._covariances(NoiseWhitened(mixture, self._grid), shares, new)
        active = self._padded(shares > 0)
        self._seconds_alone += (active & (active.sum(axis=0) == 1)).sum(axis=1) * self._grid.seconds

    def separate(self, mixture: Spectra, shares: Array) -> Spectra:
        """The first channel times each talker's mask."""
        out = np.zeros((len(shares), *mixture.shape[:0:-1]), np.complex64).swapaxes(1, 2)
        if not len(present := sounding(shares)) or not mixture.any():
            return out
        white, active = NoiseWhitened(mixture, self._grid), self._padded(shares[present] > 0)
        priors = shares[present].clip(LEAST_SHARE) * active
        model = GuidedMixture(white, self._covariances(white, shares, present), priors, white.steadiness)
        model.classify()
        for hertz in PRIOR_HERTZ:
            model.refit()
            model.classify(self._grid.frames(PRIOR_SECONDS), self._grid.bins(hertz))
        found = model.posteriors[:-1].swapaxes(1, 2) * mixture[0]
        if all_at_once(active) and self._seconds_alone[present].min() < LEAST_ALONE:
            found = _in_order_of(found, self._clustered(mixture, len(present)))
        out[present] = found
        return out

    def _covariances(self, white: NoiseWhitened, shares: Array, talkers: Array) -> Array:
        """A talker's place is learned from the frames in which they are loud, and alone."""
        own = shares[talkers]
        weights = np.square(own / own.max(axis=1, keepdims=True) * own / (shares.sum(axis=0) + 1e-9))
        return self._places.covariances(white, weights[..., None] * white.presence(), talkers)

    def _padded(self, active: Array) -> Array:
        before, after = self._grid.frames(BEFORE), self._grid.frames(AFTER)
        return maximum_filter1d(active, before + after + 1, axis=1, origin=(after - before) // 2)

    def _clustered(self, mixture: Spectra, talkers: int) -> Spectra:
        """With no turns to learn from, the points are clustered blindly.

        More talkers than channels need frames of half the length, in which more points hold only one.
        """
        stft, frames = self._stft, mixture.shape[2]
        short = stft.at_most(stft.length // 2) if talkers > len(mixture) else stft
        lead = -(-stft.length // stft.hop) - 1  # frames that reach back before the window
        audio = stft.synthesise(np.pad(mixture, [(0, 0), (0, 0), (lead, lead)]), (frames + lead) * stft.hop)
        spectra = short.analyse(audio)
        masks = cluster_masks(spectra, talkers, short.frequencies(self._rate)).swapaxes(1, 2)
        return stft.analyse(short.synthesise(masks * spectra[0], audio.shape[1]))[..., lead : lead + frames]


def _in_order_of(guide: Spectra, sources: Spectra) -> Spectra:
    old, new = (np.sqrt(powers(each)).reshape(len(each), -1) for each in (guide, sources))
    return sources[best_order(old @ new.T)]
