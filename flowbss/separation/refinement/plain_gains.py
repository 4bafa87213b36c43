"""Noticing that a mixture has no delays or echoes, so that one gain for each channel will do.

Thousands of filter taps, each a little wrong, limit what long filters can reach. A few gains do not.
"""

import numpy as np

from flowbss.arrays import Array, Audio
from flowbss.numerics.spectra import by_frame
from flowbss.numerics.statistics import local_weights
from flowbss.transforms.stft import STFT

FIT = 0.9  # of every source's power: if gains explain less, the mixture has echoes
FLOOR = 1e-5  # of a bin's mean power
ROUNDS, SWEEPS = 4, 4  # a round lessens the leaks by about 10 dB
# In the mean log power of a point. Long filters and masks empty pauses by fitting chance, so gains that seem
# this much worse are as good, on mixes with faint echoes, delays or noise.
MARGIN = 0.2


def with_plain_gains(mixture: Audio, sources: Audio, frame: int) -> Audio:
    """The sources as weighted sums of the channels if that empties their pauses as well, else as they are."""
    if not mixture.any():
        return sources.copy()
    scale = 1 / max(float(np.abs(mixture).max()), 1e-30)
    mixture, given = mixture * scale, sources * scale
    products, shared = (mixture @ mixture.T).astype(np.float64), (given @ mixture.T).astype(np.float64)
    gains = shared @ np.linalg.pinv(products, 1e-6, hermitian=True)
    if len(sources) == 1 or not ((gains * shared).sum(axis=1) > FIT * np.vecdot(given, given)).all():
        return sources.copy()
    stft = STFT(frame, frame // 2, "CONJ", frame)
    found = gains.astype(np.float32) @ mixture
    for _ in range(ROUNDS):
        found = (_unmixing(by_frame(stft.analyse(found))) @ found).astype(np.float32)
    before, after = (np.square(np.abs(stft.analyse(each))) for each in (given, found))
    floor = FLOOR * before.mean(axis=2, keepdims=True) + 1e-30
    return found / scale if np.log((after + floor) / (before + floor)).mean() < MARGIN else sources.copy()


def _unmixing(spectra: Array) -> Array:
    """Iterative projection with all bins pooled, scaled so that the sum of the sources stays."""
    weights = local_weights(np.square(np.abs(spectra)), 1, FLOOR)
    weights /= np.square(np.abs(spectra)).mean(axis=1, keepdims=True) + 1e-20
    points = spectra.reshape(len(spectra), -1).astype(np.complex128)
    covariances = [((points * each.ravel()) @ points.conj().T).real for each in weights]
    unmixing = np.eye(len(spectra))
    for _ in range(SWEEPS):
        for k, covariance in enumerate(covariances):
            row = np.linalg.pinv(unmixing @ covariance)[:, k]
            unmixing[k] = row / np.linalg.norm(row)
    return np.linalg.pinv(unmixing).sum(axis=0)[:, None] * unmixing
