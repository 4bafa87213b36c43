"""Each source as every microphone heard it."""

import numpy as np

from flowbss.arrays import Audio
from flowbss.numerics.statistics import regression
from flowbss.transforms.frames import fast_length
from flowbss.transforms.stft import STFT


def images(mixture: Audio, sources: Audio, filter_length: int) -> Audio:
    """(source × microphone, sample), from the filters by which the sources best explain each microphone."""
    length = fast_length(max(16, min(filter_length, mixture.shape[1] // 6)))
    stft, peak = STFT(length, length // 4, "HANNING", length), max(float(np.abs(mixture).max()), 1e-30)
    spectra = stft.analyse(sources / peak)
    paths = regression(stft.analyse(mixture / peak), spectra)
    heard = [
        stft.synthesise(paths[:, k, :, None] * source, mixture.shape[1]) for k, source in enumerate(spectra)
    ]
    return peak * np.concatenate(heard)
