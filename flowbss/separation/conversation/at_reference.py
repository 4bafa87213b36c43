"""The talkers' part of the reference microphone, when each was estimated at a microphone of their own."""

import numpy as np
from scipy.ndimage import maximum_filter1d, uniform_filter1d

from flowbss.arrays import Audio
from flowbss.numerics.spectra import by_frame
from flowbss.transforms.frames import fast_length
from flowbss.transforms.stft import STFT

FRAME = 0.064  # seconds
ECHO, BINS = 5, 5  # frames over which a sound is held, and bins over which it is spread
QUIET = 0.1  # the quantile of a bin's level that is taken for the noise's


def talkers_part(microphone: Audio, talkers: Audio, rate: int) -> Audio:
    """(1, sample): the microphone under a mask that is open wherever a talker rises above its noise."""
    peak = float(np.abs(microphone).max())
    if not peak:
        return microphone.copy()
    frame = fast_length(max(16, round(FRAME * rate)))
    stft = STFT(frame, frame // 2, "CONJ", frame)
    spectra = by_frame(stft.analyse(microphone / peak))
    heard = uniform_filter1d(np.square(np.abs(spectra[0])), BINS, axis=1).clip(0)
    speech = np.zeros_like(heard)
    for talker in talkers[talkers.any(axis=1)]:
        power = np.square(np.abs(by_frame(stft.analyse(talker[None] / np.abs(talker).max()))[0]))
        power = uniform_filter1d(power, BINS, axis=1).clip(0)
        gain = (np.sqrt(power * heard).sum(axis=0) / (power.sum(axis=0) + 1e-20)) ** 2
        speech += gain * maximum_filter1d(power, ECHO, axis=0, origin=ECHO // 2 - 1)
    mask = speech / (speech + np.quantile(heard, QUIET, axis=0).astype(np.float32) + 1e-20)
    return peak * stft.synthesise((spectra * mask).swapaxes(1, 2), microphone.shape[1])
