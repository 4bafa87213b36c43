"""Correlations at short lags, summed block by block so that memory does not follow the length."""

import numpy as np

from flowbss.arrays import Array, Audio

TAPS = 512
FRAME = 8192
STEP = FRAME - (TAPS - 1)


class Correlations:
    """Cross-correlations of the references with all signals. The references are the first of the signals."""

    def __init__(self, references: int, signals: int) -> None:
        self.energies = np.zeros(signals)
        self._past = np.zeros((references, TAPS - 1))
        self._spectra = np.zeros((references, signals, FRAME // 2 + 1), np.complex128)

    def add(self, signals: Audio) -> None:
        """Add the next block, (signal, sample), of any length."""
        for start in range(0, signals.shape[1], STEP):
            block = signals[:, start : start + STEP].astype(np.float64)
            references = np.concatenate([self._past, block[: len(self._past)]], axis=1)
            aligned = np.pad(block, ((0, 0), (TAPS - 1, 0)))
            self._spectra += np.fft.rfft(references, FRAME).conj()[:, None] * np.fft.rfft(aligned, FRAME)
            self.energies += (block**2).sum(axis=1)
            self._past = references[:, 1 - TAPS :]

    def cosines(self) -> Array:
        """Normalised cross-correlations (reference, signal, delay), which are 0 if either signal is
        silent."""
        lengths = np.sqrt(self.energies)
        products = np.fft.irfft(self._spectra, FRAME)[..., :TAPS]
        return products / (np.outer(lengths[: len(products)], lengths) + 1e-300)[..., None]
