"""Estimating the pan angles of a stereo mix, as the peaks of a histogram of local directions.

A source at the angle θ has the gains cos θ and sin θ. So 0 is hard left, π/4 the centre and π/2 hard right,
and beyond that the channels are in anti-phase. θ and θ + π are the same direction.
"""

import numpy as np

from flowbss.arrays import Array, Spectra
from flowbss.numerics.smoothing import local_sum

HISTOGRAM_CELLS = 720  # of the histogram, over half a turn
BLUR = np.radians(0.75)  # the standard deviation of the Gaussian that smooths it
PUREST = 1e-3  # a point with this share of its power off its principal axis gets half the weight
LEAST_STRENGTH = 0.002  # of the strongest peak
LEAST_RISE = 0.4  # the share of its height by which a peak stands above the saddle towards a higher one


def pan_gains(angles: Array) -> Array:
    """The mixing matrix: (channel, source)."""
    return np.stack([np.cos(angles), np.sin(angles)])


def turn(start: Array | float, stop: Array | float) -> Array:
    """The shortest angle from one direction to another, within ±π/2."""
    return (np.subtract(stop, start) + np.pi / 2) % np.pi - np.pi / 2


def find_directions(spectra: Spectra, most: int) -> tuple[Array, Array]:
    """The angles of up to `most` sources, from −π/4 to 3π/4, and their strengths; the strongest first.

    Sources that do not stand out are left out, so silence gives none. To ignore frames, set them to zero.
    """
    peak = float(np.abs(spectra).max(initial=0))
    if peak < np.finfo(np.float32).tiny:
        return np.empty(0), np.empty(0)
    angles, weights, impurities = _local_directions(spectra.swapaxes(1, 2) / peak)
    cells = np.rint(angles * (HISTOGRAM_CELLS / np.pi)).astype(np.intp) % HISTOGRAM_CELLS
    centres = np.arange(HISTOGRAM_CELLS) * (np.pi / HISTOGRAM_CELLS)
    gaussian = np.exp(-0.5 * (turn(0, centres) / BLUR) ** 2)
    histogram = np.fft.irfft(
        np.fft.rfft(np.bincount(cells, weights, HISTOGRAM_CELLS)) * np.fft.rfft(gaussian)
    )
    peaks, strengths = _peaks(histogram)
    found = np.array([_refined(centres[cell], angles, weights / impurities) for cell in peaks[:most]])
    return (found + np.pi / 4) % np.pi - np.pi / 4, strengths[:most] * peak


def _local_directions(frames: Array) -> tuple[Array, Array, Array]:
    """For each audible point: its local covariance's principal axis, a weight, and the power share off it.

    Where sources overlap, the axis lies between them. But the covariance is then far from rank one, so the
    point gets little weight.
    """
    left, right = local_sum(frames.real**2 + frames.imag**2)
    shared = local_sum((frames[0] * frames[1].conj()).real)
    sounding = left + right > 1e-12
    total, cosine, sine = (left + right)[sounding], (left - right)[sounding], 2 * shared[sounding]
    impurities = np.maximum(1 - np.sqrt(cosine**2 + sine**2) / total, 1e-6) / 2
    return np.arctan2(sine, cosine) / 2, np.sqrt(total) / (1 + impurities / PUREST), impurities


def _peaks(histogram: Array) -> tuple[Array, Array]:
    """The cells of a circular histogram's clear peaks and their prominences, the most prominent first."""
    top = histogram.argmax()
    heights = np.append(np.roll(histogram, -top), histogram[top])  # cut open at the highest peak
    prominences = np.zeros(HISTOGRAM_CELLS)
    prominences[0] = heights[0]
    for cell in 1 + np.flatnonzero((heights[1:-1] > heights[:-2]) & (heights[1:-1] >= heights[2:])):
        higher = np.flatnonzero(heights >= heights[cell])
        before, after = higher[higher < cell][-1], higher[higher > cell][0]
        saddle = max(heights[before : cell + 1].min(), heights[cell : after + 1].min())
        prominences[cell] = heights[cell] - saddle
    clear = np.flatnonzero(prominences > np.maximum(LEAST_RISE * heights[:-1], LEAST_STRENGTH * heights[0]))
    clear = clear[np.argsort(-prominences[clear])]
    return (clear + top) % HISTOGRAM_CELLS, prominences[clear]


def _refined(angle: float, angles: Array, weights: Array) -> float:
    """The weighted median of the angles near a peak, which is far finer than a cell."""
    near = np.flatnonzero(np.abs(np.sin(angles - np.float32(angle))) < 2 * BLUR)
    if not near.size:
        return angle
    offsets = turn(angle, angles[near].astype(np.float64))
    order = offsets.argsort()
    running = weights[near[order]].cumsum(dtype=np.float64)
    return angle + offsets[order[np.searchsorted(running, running[-1] / 2)]]
