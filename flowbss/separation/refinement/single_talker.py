"""Telling when there is only one talker, whom a separator would split into a voice and its echo."""

import numpy as np

from flowbss.arrays import Audio
from flowbss.numerics.bin_weights import bin_weights
from flowbss.numerics.envelope_correlation import EnvelopeCorrelation
from flowbss.transforms.frames import fast_length
from flowbss.transforms.stft import STFT

FRAME = 0.768  # seconds: on frames that hold the echo, one talker comes from one direction in each bin
SHORT_FRAME = 0.128
FAINT = 0.01  # of the loudest source; what is fainter need not follow it at all
MOST_BINS = 1500
RIVALLED = 0.025  # of the bins, in the frame where most are; chance gives less
STEADY = 0.1  # of a bin's power; a steady sound from elsewhere that is louder than this is a source


def merge_single_talker(mixture: Audio, sources: Audio, rate: int) -> Audio:
    """With one talker, all of the sound on the output that has most of it; else the sources as they are.

    Both signs must agree. Close microphones or a short clip can hide a second direction, and a brief remark
    hardly lessens the likeness of the sources.
    """
    if len(sources) == 1 or not (_one_voice(sources, rate) and _one_direction(mixture, rate)):
        return sources.copy()
    out = np.zeros_like(sources)
    out[np.square(sources, dtype=np.float64).sum(axis=1).argmax()] = sources.sum(axis=0)
    return out


def _one_voice(sources: Audio, rate: int) -> bool:
    """Whether the second loudest source follows the loudest. The louder it is, the closer it must follow."""
    energies = np.square(sources, dtype=np.float64).sum(axis=1)
    second, first = np.argsort(energies)[-2:]
    length = fast_length(round(SHORT_FRAME * rate))
    spectra = STFT(length, length, "HANNING", length).analyse(sources[[first, second]])
    resemblance = EnvelopeCorrelation(*spectra.shape[:2])
    resemblance.add(spectra)
    return bool((2.5 * resemblance.greatest() ** 2 + FAINT) * energies[first] > energies[second])


def _one_direction(mixture: Audio, rate: int) -> bool:
    """Whether each bin's second direction only ever holds noise, and a faint shadow of the first."""
    length = fast_length(min(round(FRAME * rate), mixture.shape[1] // 3))
    peak = float(np.abs(mixture).max())
    if not peak or length < 64:
        return False
    # Only whole frames: one that cuts the echo short looks like a second talker.
    spectra = STFT(length, length // 2, "HANNING", length).analyser(len(mixture)).push(mixture / peak)
    assert spectra is not None
    votes = bin_weights(np.square(np.abs(spectra[0])).sum(axis=1) + 1e-20)
    # Equal steps through the votes pick each bin as often as it counts.
    bins = np.searchsorted(votes.cumsum(), (np.arange(MOST_BINS) + 0.5) / MOST_BINS * 0.999)
    frames = spectra[:, bins, 1:].swapaxes(0, 1)
    directions = np.linalg.eigh(frames @ frames.conj().swapaxes(1, 2))[1][:, :, -2:]
    second, first = np.square(np.abs(directions.conj().swapaxes(1, 2) @ frames)).swapaxes(0, 1)
    around = np.pad(first, ((0, 0), (1, 1)))
    shadow = (
        0.3 * np.max([around[:, :-2], first, around[:, 2:]], axis=0) + 0.003 * first.mean(axis=1)[:, None]
    )
    noise = 25 * np.quantile(second, 0.25, axis=1, keepdims=True)
    steady = np.median(second.sum(axis=1) / ((first + second).sum(axis=1) + 1e-30))
    return bool((second > shadow + noise).mean(axis=0).max() < RIVALLED and steady < STEADY)
