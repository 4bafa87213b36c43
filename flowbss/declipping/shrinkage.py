"""Declipping by social sparsity (Siedenburg, Kowalski and Dörfler, 2014), as accelerated projected descent.

Each step shrinks the weak points of the spectrogram, and then puts back what is known: the unclipped
samples, and that the others lie beyond their limits. The threshold falls, so the strong partials come first.
"""

from collections.abc import Callable

import numpy as np

from flowbss.arrays import Array, Audio
from flowbss.kernels.shrinkage import (
    cut_frames,
    gradient_mono,
    gradient_panned,
    gradient_stereo,
    subtract_frames,
)
from flowbss.transforms.stft import window_shape

HOPS = 3  # hops in a frame: the fewest with which squared Hann windows add up to a constant
MOMENTUM = 0.9
LAST_THRESHOLD = 0.003  # of the limit
# A sample lies somewhere beyond its limit, and hardly ever on it. A logarithmic barrier moves the likeliest
# answer towards the mean of the possible ones. It would dominate at high thresholds, so it starts late.
BARRIER, BARRIER_BELOW = 0.3, 0.03

Gradient = Callable[[Array, np.float32], None]


def shrink(audio: Audio, clip_mask: Array, hop: int, iterations: int, gains: Array | None = None) -> Audio:
    """How far each sample of one channel or two lay beyond its limit. `clip_mask` are ±1 where any did.

    With the (channel, source) `gains` of a panned mix, the unknowns are its sources.
    """
    peaks = np.abs(audio).max(axis=1, keepdims=True).clip(np.finfo(np.float32).tiny)
    near = _near_clipping(clip_mask, hop)
    padding = ((0, 0), (HOPS * hop, HOPS * hop + -int(near.sum()) % hop))
    work, signs = (
        np.ascontiguousarray(np.pad(each[:, near], padding)) for each in (audio / peaks, clip_mask)
    )
    gradient: Gradient
    if gains is None:
        gradient = gradient_mono if len(audio) == 1 else gradient_stereo
    else:
        gradient = _panned_gradient(gains / peaks.astype(np.float64))
    thresholds = np.geomspace(_first_threshold(signs, hop), LAST_THRESHOLD, iterations)
    excess = np.zeros(audio.shape, np.float32)
    excess[clip_mask != 0] = _descend(work, signs, hop, thresholds, gradient)
    return excess * peaks


def _near_clipping(clip_mask: Array, hop: int) -> Array:
    """The samples of the frames that hold a clipped one, and of their neighbours. No others matter."""
    hops = np.logical_or.reduceat(clip_mask.any(axis=0), np.arange(0, clip_mask.shape[1], hop))
    return np.repeat(np.convolve(hops, np.ones(2 * HOPS + 1))[HOPS:-HOPS] > 0, hop)[: clip_mask.shape[1]]


def _first_threshold(clip_mask: Array, hop: int) -> float:
    """About the level of the loud passages before they were clipped, judged by how much of them is."""
    shares = np.abs(clip_mask).reshape(-1, hop).mean(axis=1)
    return 0.6 / max(1 - np.quantile(shares[shares > 0], 0.95), 0.1)


def _panned_gradient(gains: Array) -> Gradient:
    gains = np.ascontiguousarray(gains / np.linalg.norm(gains, axis=0), np.float32)
    variances: Array | None = None

    def gradient(spectra: Array, level: np.float32) -> None:
        nonlocal variances
        if variances is None:  # at first, all sources are alike
            powers = np.square(spectra).sum(axis=(0, 3)) / np.float32(gains.shape[1])
            variances = np.repeat(powers[:, None], gains.shape[1], axis=1)
        gradient_panned(spectra, level, gains, variances)

    return gradient


def _descend(audio: Audio, clip_mask: Array, hop: int, thresholds: Array, gradient: Gradient) -> Array:
    """The excess of each clipped sample."""
    length = HOPS * hop
    taper = window_shape("HANNING", length)
    taper = (taper * np.sqrt(hop / (taper @ taper))).astype(np.float32)
    frames = np.empty((len(audio), audio.shape[1] // hop - HOPS + 1, length), np.float32)
    spectra = np.empty((*frames.shape[:2], length // 2 + 1), np.complex64)
    clipped = np.flatnonzero(clip_mask)
    signs, limits = clip_mask.ravel()[clipped].astype(np.float32), audio.ravel()[clipped]
    excess = ahead = np.zeros_like(limits)
    for threshold in thresholds.tolist():
        work = audio.copy()
        work.ravel()[clipped] = limits + signs * ahead
        cut_frames(work, taper, hop, frames)
        np.fft.rfft(frames, norm="ortho", out=spectra)
        gradient(spectra.view(np.float32).reshape(*spectra.shape, 2), np.float32(threshold**2 / HOPS))
        np.fft.irfft(spectra, length, norm="ortho", out=frames)
        subtract_frames(work, taper, hop, frames)
        free = signs * (work.ravel()[clipped] - limits)
        barrier = BARRIER * threshold**2 if threshold < BARRIER_BELOW else 0
        last, excess = excess, (free + np.sqrt(free**2 + 4 * barrier)) / 2
        ahead = excess + MOMENTUM * (excess - last)
    return excess
