"""Detecting a single talker, whom a separator would split into direct sound and reverberation."""

import numpy as np

from flowbss.arrays import Audio
from flowbss.numerics.bin_weights import bin_weights
from flowbss.numerics.envelope_correlation import EnvelopeCorrelation
from flowbss.transforms.frames import fast_length
from flowbss.transforms.stft import STFT

FRAME = 0.768  # seconds; on frames longer than the reverberation, one talker has rank one in each bin
SHORT_FRAME = 0.128
FAINT = 0.01  # of the loudest source's energy; a fainter output need not correlate with it
MOST_BINS = 1500
SECOND_TALKER_BINS = 0.025  # a second direction in this share of one frame's bins is a second talker
STEADY = 0.1  # of a bin's power; a steady sound from elsewhere that is louder than this is a source


def merge_single_talker(mixture: Audio, sources: Audio, rate: int) -> Audio:
    """If there is one talker, sum the (source, sample) outputs onto the loudest. Else leave them unchanged.

    Two tests must agree, since either can miss a second talker. Close microphones or a short clip can hide a
    second direction, and a brief remark hardly lowers the correlation of the envelopes.
    """
    if len(sources) == 1 or not (_envelopes_match(sources, rate) and _is_rank_one(mixture, rate)):
        return sources.copy()
    out = np.zeros_like(sources)
    out[np.square(sources, dtype=np.float64).sum(axis=1).argmax()] = sources.sum(axis=0)
    return out


def _envelopes_match(sources: Audio, rate: int) -> bool:
    """Whether the two loudest outputs have correlated envelopes. A louder second one must correlate more."""
    energies = np.square(sources, dtype=np.float64).sum(axis=1)
    second, first = np.argsort(energies)[-2:]
    length = fast_length(round(SHORT_FRAME * rate))
    spectra = STFT(length, length, "HANNING", length).analyse(sources[[first, second]])
    envelopes = EnvelopeCorrelation(*spectra.shape[:2])
    envelopes.add(spectra)
    return bool((2.5 * envelopes.maximum() ** 2 + FAINT) * energies[first] > energies[second])


def _is_rank_one(mixture: Audio, rate: int) -> bool:
    """Whether each bin's second principal component holds only noise and faint leakage from the first."""
    length = fast_length(min(round(FRAME * rate), mixture.shape[1] // 3))
    peak = float(np.abs(mixture).max())
    if not peak or length < 64:
        return False
    # Only whole frames: one that cuts the echo short looks like a second talker.
    spectra = STFT(length, length // 2, "HANNING", length).analyser(len(mixture)).push(mixture / peak)
    assert spectra is not None
    weights = bin_weights(np.square(np.abs(spectra[0])).sum(axis=1) + 1e-20)
    # Sample the bins in proportion to their weights.
    bins = np.searchsorted(weights.cumsum(), (np.arange(MOST_BINS) + 0.5) / MOST_BINS * 0.999)
    frames = spectra[:, bins, 1:].swapaxes(0, 1)
    directions = np.linalg.eigh(frames @ frames.conj().swapaxes(1, 2))[1][:, :, -2:]
    second, first = np.square(np.abs(directions.conj().swapaxes(1, 2) @ frames)).swapaxes(0, 1)
    around = np.pad(first, ((0, 0), (1, 1)))
    leakage = (
        0.3 * np.max([around[:, :-2], first, around[:, 2:]], axis=0) + 0.003 * first.mean(axis=1)[:, None]
    )
    noise = 25 * np.quantile(second, 0.25, axis=1, keepdims=True)
    steady = np.median(second.sum(axis=1) / ((first + second).sum(axis=1) + 1e-30))
    return bool((second > leakage + noise).mean(axis=0).max() < SECOND_TALKER_BINS and steady < STEADY)
