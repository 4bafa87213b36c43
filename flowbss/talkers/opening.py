"""A second look at a short recording, for people who talk at once from its start to its end.

Each of its segments is then a mixture, and too few of them are dominated by one person to form a group. So
the points are clustered instead, on frames short enough for most to hold one voice.
"""

import numpy as np

from flowbss.arrays import Array, Audio, Spectra
from flowbss.enhancement.noise import NoiseWhitened
from flowbss.numerics.grid import Grid
from flowbss.separation.conversation.blind_masks import blind_masks
from flowbss.talkers.band import band_bins, spread_channels
from flowbss.talkers.candidates import held_out, summarised
from flowbss.talkers.counting import Roster
from flowbss.talkers.signatures import Whitening, noise_coherence
from flowbss.talkers.voices import cepstra
from flowbss.transforms.stft import STFT

NOISE_PRESENCE = 0.15  # most points of noise stay under this
LOUD_SHARE = 0.2  # of the presence of the loudest frames


class Opening:
    """The start of a recording, kept as spectra. `add` them in order."""

    def __init__(self, stft: STFT, rate: int) -> None:
        self._stft, self._short, self._rate = stft, stft.at_most(stft.length // 2), rate
        self._blocks: list[Spectra] = []

    def add(self, spectra: Spectra) -> None:
        self._blocks.append(spread_channels(spectra))

    def split(self, talkers: int) -> Roster:
        """So many candidates at most, whether or not they are that many people."""
        short, frequencies = self._short, self._short.frequencies(self._rate)
        grid, bins = Grid(short.hop / self._rate, self._rate / short.length), band_bins(frequencies)
        spectra = short.analyse(self._samples())
        times = np.flatnonzero(heard := spectra[:, 1].any(axis=0)) * grid.seconds
        spectra = spectra[..., heard]
        white = NoiseWhitened(spectra[:, bins], grid)
        presence = (white.presence() - NOISE_PRESENCE).clip(1e-4) / (1 - NOISE_PRESENCE)
        masks = held_out(blind_masks(spectra[:, : bins.stop], talkers, grid)[..., bins] * presence, grid)
        levels = presence.mean(axis=1, keepdims=True)
        masks *= levels > LOUD_SHARE * np.quantile(levels, 0.95)
        features = cepstra(np.square(np.abs(spectra), dtype=np.float64).sum(axis=0).T, frequencies)
        found = summarised(white, presence, masks, features, times, grid)
        return Roster(found, Whitening(noise_coherence(white, grid)), grid)

    def on_given_bins(self, covariances: Array) -> Array:
        """From the speech band of `split` to that of the spectra that were added, along the last axis."""
        given, own = (each.frequencies(self._rate) for each in (self._stft, self._short))
        return covariances[..., np.abs(given[band_bins(given), None] - own[band_bins(own)]).argmin(axis=1)]

    def _samples(self) -> Audio:
        spectra = np.concatenate(self._blocks, axis=2)
        return self._stft.synthesise(spectra, spectra.shape[2] * self._stft.hop)
