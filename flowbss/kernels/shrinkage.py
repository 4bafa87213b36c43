"""One step of declipping by shrinkage. Spectra are float32 (channel, frame, bin, 2): real and imaginary.

A `gradient_` kernel overwrites the spectra with the part that shrinkage removes. That is each point times
μ² / variance, with the variance estimated from its neighbours: the gradient of a Gaussian prior.
"""

import numpy as np

from flowbss.arrays import Array
from flowbss.kernels.compiler import kernel

LONGEST_STEP = np.float32(1.3)  # the longest step that stays stable with momentum
TINY = np.float32(1e-12)
HALF, QUARTER, THIRD = np.float32(1 / 2), np.float32(1 / 4), np.float32(1 / 3)


@kernel
def cut_frames(audio: Array, taper: Array, hop: int, frames: Array) -> None:
    for channel in range(frames.shape[0]):
        for k in range(frames.shape[1]):
            piece, frame = audio[channel, k * hop : k * hop + len(taper)], frames[channel, k]
            for n in range(len(taper)):
                frame[n] = piece[n] * taper[n]


@kernel
def subtract_frames(audio: Array, taper: Array, hop: int, frames: Array) -> None:
    for channel in range(frames.shape[0]):
        for k in range(frames.shape[1]):
            piece, frame = audio[channel, k * hop : k * hop + len(taper)], frames[channel, k]
            for n in range(len(taper)):
                piece[n] -= frame[n] * taper[n]


@kernel
def _blur(raw: Array, blurred: Array) -> None:
    """Over three neighbouring bins, in each row."""
    for row in range(len(raw)):
        old, new = raw[row], blurred[row]
        for f in range(len(old) - 2):
            new[f + 1] = HALF * old[f + 1] + QUARTER * (old[f] + old[f + 2])
        new[0], new[-1] = old[0], old[-1]


@kernel
def _mean_of_three(recent: Array, mean: Array) -> None:
    for row in range(len(mean)):
        first, second, third, new = recent[0, row], recent[1, row], recent[2, row], mean[row]
        for f in range(len(new)):
            new[f] = THIRD * (first[f] + second[f] + third[f])


@kernel
def gradient_mono(spectra: Array, level: np.float32) -> None:
    """The variance is the mean power of a point and its two neighbours in time."""
    _, frames, bins, _ = spectra.shape
    recent, mean = np.zeros((3, 1, bins), np.float32), np.empty((1, bins), np.float32)
    for k in range(-1, frames):
        x, powers = spectra[0, min(k + 1, frames - 1)].ravel(), recent[(k + 1) % 3, 0]
        for f in range(bins):
            powers[f] = x[2 * f] ** 2 + x[2 * f + 1] ** 2
        if k >= 0:
            _mean_of_three(recent, mean)
            x = spectra[0, k].ravel()
            for f in range(bins):
                gradient = min(level / (mean[0, f] + TINY), LONGEST_STEP)
                x[2 * f] *= gradient
                x[2 * f + 1] *= gradient


@kernel
def _apply_inverse_covariances(x: Array, y: Array, covariances: Array, level: np.float32) -> None:
    """Scale each stereo point along each eigenvector by level / eigenvalue, limited as for one channel."""
    xx, yy, real, imaginary = covariances[0], covariances[1], covariances[2], covariances[3]
    for f in range(len(xx)):
        middle, tilt, u, v = HALF * (xx[f] + yy[f]) + TINY, HALF * (xx[f] - yy[f]), real[f], imaginary[f]
        spread = np.sqrt(tilt * tilt + u * u + v * v)
        strong = min(level / (middle + spread), LONGEST_STEP)
        weak = min(level / max(middle - spread, TINY), LONGEST_STEP)
        even, odd = HALF * (strong + weak), HALF * (strong - weak) / (spread + TINY)
        a, b, c, d = x[2 * f], x[2 * f + 1], y[2 * f], y[2 * f + 1]
        x[2 * f] = even * a + odd * (tilt * a + u * c - v * d)
        x[2 * f + 1] = even * b + odd * (tilt * b + u * d + v * c)
        y[2 * f] = even * c + odd * (u * a + v * b - tilt * c)
        y[2 * f + 1] = even * d + odd * (u * b - v * a - tilt * d)


@kernel
def gradient_stereo(spectra: Array, level: np.float32) -> None:
    """The covariance of two channels is their mean product over a point and its eight neighbours."""
    _, frames, bins, _ = spectra.shape
    recent, work = np.zeros((3, 4, bins), np.float32), np.empty((4, bins), np.float32)
    xx, yy, real, imaginary = work[0], work[1], work[2], work[3]
    for k in range(-1, frames):
        x, y = spectra[0, min(k + 1, frames - 1)].ravel(), spectra[1, min(k + 1, frames - 1)].ravel()
        for f in range(bins):
            a, b, c, d = x[2 * f], x[2 * f + 1], y[2 * f], y[2 * f + 1]
            xx[f], yy[f], real[f], imaginary[f] = a * a + b * b, c * c + d * d, a * c + b * d, b * c - a * d
        _blur(work, recent[(k + 1) % 3])
        if k >= 0:
            _mean_of_three(recent, work)
            _apply_inverse_covariances(spectra[0, k].ravel(), spectra[1, k].ravel(), work, level)


@kernel
def _pan(variances: Array, gains: Array, floor: np.float32, covariances: Array) -> None:
    xx, yy, xy = covariances[0], covariances[1], covariances[2]
    xx[:], yy[:], xy[:] = floor, floor, 0
    for source in range(len(variances)):
        left, right, variance = gains[0, source], gains[1, source], variances[source]
        for f in range(len(xx)):
            xx[f] += left * left * variance[f]
            yy[f] += right * right * variance[f]
            xy[f] += left * right * variance[f]


@kernel
def gradient_panned(spectra: Array, level: np.float32, gains: Array, variances: Array) -> None:
    """Each source's power at each point is estimated anew, and panned by `gains` into a covariance.

    `variances`, (frame, source, bin), go from one step to the next.
    """
    frames, sources, bins = variances.shape
    recent, powers = np.zeros((3, sources, bins), np.float32), np.empty((sources, bins), np.float32)
    covariances = np.zeros((4, bins), np.float32)
    xx, yy, xy = covariances[0], covariances[1], covariances[2]
    for k in range(-1, frames):
        ahead = min(k + 1, frames - 1)
        x, y = spectra[0, ahead].ravel(), spectra[1, ahead].ravel()
        _pan(variances[ahead], gains, level, covariances)
        for source in range(sources):
            left, right, variance = gains[0, source], gains[1, source], variances[ahead, source]
            power = powers[source]
            for f in range(bins):  # the Wiener estimate's power, plus its posterior variance
                scale = (variance[f] + level) / (xx[f] * yy[f] * np.float32(1 + 1e-5) - xy[f] * xy[f])
                p, q = scale * (left * yy[f] - right * xy[f]), scale * (right * xx[f] - left * xy[f])
                posterior_variance = variance[f] * max(np.float32(1) - p * left - q * right, np.float32(0))
                real, imaginary = p * x[2 * f] + q * y[2 * f], p * x[2 * f + 1] + q * y[2 * f + 1]
                power[f] = real * real + imaginary * imaginary + posterior_variance
        _blur(powers, recent[(k + 1) % 3])
        if k >= 0:
            _mean_of_three(recent, variances[k])
            _pan(variances[k], gains, np.float32(0), covariances)
            _apply_inverse_covariances(spectra[0, k].ravel(), spectra[1, k].ravel(), covariances, level)
