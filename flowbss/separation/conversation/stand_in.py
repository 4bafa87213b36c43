"""Keeping a talker's level and colour while their own microphone is not running, and another stands in."""

import numpy as np

from flowbss.arrays import Array, Audio, runs
from flowbss.numerics.spectra import by_frame
from flowbss.transforms.frames import fast_length
from flowbss.transforms.stft import STFT

FRAME, SHORTEST, LEAST_HEARD = 0.512, 0.05, 1.0  # seconds
LOADING = 0.1  # of the stand-in's power in the bins around
BINS = 33


def stood_in(mixture: Audio, microphone: int, rate: int) -> dict[int, Array]:
    """For each earlier channel that has this microphone's very samples at times, True at those times."""
    found, taken = {}, np.zeros(mixture.shape[1], bool)
    for row in range(microphone):
        mask = np.zeros_like(taken)
        for start, stop in runs((mixture[row] == mixture[microphone]) & (mixture[row] != 0), SHORTEST * rate):
            mask[start:stop] = True
        if (mask := mask & ~taken).any():
            found[row], taken = mask, taken | mask
    return found


def at_own_microphone(talker: Array, others: Array, stand_in: Array, absent: Array, rate: int) -> Array:
    """The talker's samples, with those that are `absent` filtered to sound as at their own microphone.

    The filter leads from the stand-in to the talker, and is learned where the `others` are silent.
    """
    alone = ~absent & (talker != 0) & (others == 0)
    if alone.sum() < LEAST_HEARD * rate or not talker[absent].any():
        return talker
    length = fast_length(round(FRAME * rate))
    stft, peak = STFT(length, length // 4, "HANNING", length), np.abs(stand_in).max() + np.float32(1e-30)
    own, heard, wanted = by_frame(
        stft.analyse(np.array([talker * alone, stand_in * alone, talker * absent]) / peak)
    )
    power = np.square(np.abs(heard)).sum(axis=0)
    gains = (own * heard.conj()).sum(axis=0) / (
        power + LOADING * np.convolve(power, np.ones(BINS) / BINS, "same") + 1e-20
    )
    filtered = stft.synthesise((wanted * gains.astype(np.complex64)).T[None], len(talker))[0]
    return np.where(absent, peak * filtered, talker)
