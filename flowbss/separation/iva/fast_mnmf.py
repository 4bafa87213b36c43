"""FastMNMF2: fast multichannel NMF (Sekiguchi, Bando, Nugraha, Yoshii and Kawahara, 2020).

The filters jointly diagonalise the sources' spatial covariances: they make their outputs, the rows,
uncorrelated, but need not separate them. Every source reaches every row with a gain that all bins share, so
there may be more sources than rows.
"""

from collections.abc import Iterator
from itertools import chain

import numpy as np

from flowbss.arrays import Array, Matrices, Spectra
from flowbss.numerics.matrices import log_determinants
from flowbss.numerics.spectra import apply_filters, by_frame
from flowbss.separation.demixing.demixer import Demixer
from flowbss.separation.demixing.settings import Settings
from flowbss.separation.iva.low_rank import LowRankModel, warm_up

BASES = 8
LEAK = 0.05  # a source's initial gain in the rows of the other sources


class FastMNMF:
    """Learns from `spectra`, starting from the filters of `linear`, a demixer on the same spectra."""

    def __init__(self, spectra: Spectra, linear: Demixer, settings: Settings) -> None:
        self._settings = settings
        costs = list(warm_up(linear, settings))
        self._demixer = _with_every_row(linear, spectra)
        envelopes, gains = initial_model(self._demixer.frame_powers(), settings.sources, settings.seed)
        self._model = LowRankModel(self._demixer, envelopes, gains, settings.bases or BASES, settings.seed)
        self.costs = settings.until_converged(chain(costs, self._steps()))
        self.filters: Matrices = self._demixer.projected_back()
        """The diagonalising filters (row, microphone, bin), projected back to the first microphone."""

    def _steps(self) -> Iterator[float]:
        while True:
            self._model.fit_spectra()
            self._model.fit_gains()
            yield self._model.fit_filters()

    def sources(self, mixture: Spectra, learned: Array) -> Spectra:
        """The multichannel Wiener filter: each row is shared out by the sources' variances in it.

        `learned` marks the frames that `spectra` held. The others are shared out equally.
        """
        rows = by_frame(apply_filters(self.filters, mixture))
        # What the principal components left out, so that the sources sum to the microphone.
        rows += (mixture[0].T - rows.sum(axis=0)) / len(rows)
        spectra = np.ones((self._settings.sources, *rows.shape[1:]), np.float32)
        spectra[:, learned] = self._model.spectra()
        sources = np.zeros(spectra.shape, np.complex64)
        for row, gains in zip(rows, self._model.gains.T, strict=True):
            variances = gains[:, None, None] * spectra + 1e-30
            sources += variances / variances.sum(axis=0) * row
        return sources.swapaxes(1, 2)


def _with_every_row(linear: Demixer, spectra: Spectra) -> Demixer:
    """A demixer with the same filters that treats every row as a source, and none as background noise."""
    if linear.sources == linear.size:
        return linear
    demixer = Demixer(spectra, linear.size, linear.size)
    demixer.replace(linear.filters, log_determinants(linear.filters))
    return demixer


def initial_model(powers: Array, sources: int, seed: int) -> tuple[Array, Array]:
    """Initial envelopes (source, frame) and gains (source, row), from the rows' (row, frame) powers."""
    rows = len(powers)
    gains = np.full((sources, rows), LEAK)
    np.fill_diagonal(gains, 1)
    if sources <= rows:
        gains[:, sources:] = 1 / sources  # spare rows hold the echo of all
        return powers[:sources], gains
    # A source with no row of its own is heard in all of them, so it starts as what they have in common.
    gains[rows:] = np.random.default_rng(seed).uniform(0.8, 1, (sources - rows, rows))
    common = powers.min(axis=0) / (sources - rows)
    own = powers - gains[rows:].sum(axis=0)[:, None] * common
    return np.vstack([own, *[common] * (sources - rows)]), gains
