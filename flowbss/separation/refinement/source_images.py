"""Source images: each source as every microphone heard it."""

import numpy as np

from flowbss.arrays import Audio
from flowbss.numerics.statistics import regression
from flowbss.transforms.frames import fast_length
from flowbss.transforms.stft import STFT


def images(mixture: Audio, sources: Audio, filter_length: int) -> Audio:
    """The images (source × microphone, sample), by least-squares filters from the sources to the mixture."""
    length = fast_length(max(16, min(filter_length, mixture.shape[1] // 6)))
    stft, peak = STFT(length, length // 4, "HANNING", length), max(float(np.abs(mixture).max()), 1e-30)
    spectra = stft.analyse(sources / peak)
    transfer_functions = regression(stft.analyse(mixture / peak), spectra)
    per_source = [
        stft.synthesise(transfer_functions[:, k, :, None] * source, mixture.shape[1])
        for k, source in enumerate(spectra)
    ]
    return peak * np.concatenate(per_source)
