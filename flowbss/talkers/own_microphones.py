"""Telling who has a microphone of their own, from how loud each talker is at each one."""

import numpy as np
from scipy.optimize import linear_sum_assignment

from flowbss.arrays import Array, Spectra
from flowbss.talkers.band import HIGHEST, LOWEST

BAND_HERTZ = 250.0
LOW_BANDS = 2  # down here a head or a housing casts no shadow, so only nearness makes a microphone louder
LEAST_LEAD, LEAST_LOW_LEAD = 4.0, 3.0  # dB by which two people are louder at their own than at each other's
LONE_LEAD = 12.0  # dB over the first microphone; with one talker, nearness and gain cannot be told apart
ALONE = 8  # the power of a talker's share of a frame that weights it


class MicrophoneLevels:
    """`add` all of a recording's (channel, bin, frame) spectra with the talkers' shares of the frames."""

    def __init__(self, talkers: int, channels: int, frequencies: Array) -> None:
        edges = np.unique(np.searchsorted(frequencies, np.arange(LOWEST, HIGHEST + 1, BAND_HERTZ)))
        self._bins, self._starts = slice(edges[0], edges[-1]), edges[:-1] - edges[0]
        self._sums = np.zeros((talkers, channels, len(self._starts)))

    def add(self, spectra: Spectra, shares: Array) -> None:
        powers = np.square(np.abs(spectra[:, self._bins]), dtype=np.float64)
        bands = np.add.reduceat(powers, self._starts, axis=1)
        weights = np.square(shares) * (shares / (shares.sum(axis=0) + 1e-9)) ** ALONE
        self._sums += np.einsum("kt,mbt->kmb", weights, bands / (bands.sum(axis=0) + 1e-100))

    def owners(self) -> dict[int, int]:
        """The microphone of each talker who has one."""
        heard = np.flatnonzero(self._sums.any(axis=(1, 2)))
        if not len(heard):
            return {}
        sums = self._sums[heard] / (self._sums[heard].sum(axis=1, keepdims=True) + 1e-100)
        levels = 10 * np.log10(sums + 1e-6)
        return {int(heard[talker]): int(microphone) for talker, microphone in _owners(levels)}


def _owners(levels: Array) -> list[tuple[int, int]]:
    """From (talker, microphone, band) levels in dB. A microphone's gain drops out of every comparison."""
    whole, low = levels.mean(axis=2), levels[..., :LOW_BANDS].mean(axis=2)
    if len(levels) == 1:
        best = int(whole[0].argmax())
        return [(0, best)] * bool(whole[0, best] - whole[0, 0] > LONE_LEAD)
    centred = whole - whole.mean(axis=0)
    talkers, microphones = linear_sum_assignment(centred - centred.mean(axis=1, keepdims=True), maximize=True)
    while len(talkers) > 1:
        pairs = np.ix_(talkers, microphones)
        leads = np.minimum(_leads(whole[pairs]) / LEAST_LEAD, _leads(low[pairs]) / LEAST_LOW_LEAD)
        np.fill_diagonal(leads, 1)
        if leads.min() >= 1:
            return list(zip(talkers, microphones, strict=True))
        weakest = (leads.clip(None, 1).sum(axis=1) + 1e-3 * leads.sum(axis=1)).argmin()
        talkers, microphones = np.delete(talkers, weakest), np.delete(microphones, weakest)
    return []


def _leads(levels: Array) -> Array:
    """For each two talkers, how much louder they are on the diagonal than off it, on average."""
    own = np.diag(levels)[:, None] - levels
    return (own + own.T) / 2
