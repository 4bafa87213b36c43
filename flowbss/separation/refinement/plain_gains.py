"""Detecting an instantaneous mixture, one without delays or echoes, and separating it with plain gains.

Long filters have thousands of taps, whose estimation errors limit the separation. A few gains are estimated
far more exactly.
"""

import numpy as np

from flowbss.arrays import Array, Audio
from flowbss.numerics.spectra import by_frame
from flowbss.numerics.statistics import local_weights
from flowbss.transforms.stft import STFT

FIT = 0.9  # of every source's power: if gains explain less, the mixture has echoes
FLOOR = 1e-5  # of a bin's mean power
ROUNDS, SWEEPS = 4, 4  # a round lessens the leaks by about 10 dB
# How much higher the gains' mean log power may be. Long filters and masks lower it by overfitting, so on
# mixes with faint echoes, delays or noise, gains that seem this much worse are in fact as good.
MARGIN = 0.2


def with_plain_gains(mixture: Audio, sources: Audio, frame: int) -> Audio:
    """The (source, sample) sources as weighted sums of the channels if those leak no more, else unchanged.

    Leakage is measured by the mean log power of the spectrogram, which falls as the pauses get emptier.
    """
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
        found = (_demixing_matrix(by_frame(stft.analyse(found))) @ found).astype(np.float32)
    before, after = (np.square(np.abs(stft.analyse(each))) for each in (given, found))
    floor = FLOOR * before.mean(axis=2, keepdims=True) + 1e-30
    return found / scale if np.log((after + floor) / (before + floor)).mean() < MARGIN else sources.copy()


def _demixing_matrix(spectra: Array) -> Array:
    """Iterative projection with all bins pooled, scaled so that the sum of the sources stays."""
    weights = local_weights(np.square(np.abs(spectra)), 1, FLOOR)
    weights /= np.square(np.abs(spectra)).mean(axis=1, keepdims=True) + 1e-20
    points = spectra.reshape(len(spectra), -1).astype(np.complex128)
    covariances = [((points * each.ravel()) @ points.conj().T).real for each in weights]
    demixing = np.eye(len(spectra))
    for _ in range(SWEEPS):
        for k, covariance in enumerate(covariances):
            row = np.linalg.pinv(demixing @ covariance)[:, k]
            demixing[k] = row / np.linalg.norm(row)
    return np.linalg.pinv(demixing).sum(axis=0)[:, None] * demixing
