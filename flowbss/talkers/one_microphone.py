"""Telling who speaks while only one microphone runs, as before the second phone on a table is started.

Places say nothing there. So each talker's voice and level at that microphone are learned from the rest of the
recording, and a hidden Markov model joins them with the turns on either side.
"""

import numpy as np

from flowbss.arrays import Array, Spectra, runs
from flowbss.numerics.copied_channels import originals
from flowbss.numerics.grid import Grid
from flowbss.talkers.voices import cepstra

LOUD = 0.3  # of the shares of the loud frames
PURE = 0.8  # of a frame that is one talker's
EVIDENCE_SECONDS = 0.5  # neighbouring frames are alike, so this much speech counts as one sample
TURN, PAUSE = 20.0, 0.5  # seconds between changes of talker: in speech, and in pauses


def voice_frames(spectra: Spectra, frequencies: Array) -> Array:
    """(feature, frame): whether one microphone alone runs, and the first channel's level and cepstrum."""
    powers = np.square(np.abs(spectra[0].T), dtype=np.float64)
    lone = ~originals(spectra).any(axis=0) & powers.any(axis=1)
    return np.vstack([lone, np.log(powers.sum(axis=1) + 1e-100), cepstra(powers, frequencies).T]).astype(
        np.float32
    )


def told_by_voice(shares: Array, frames: Array, grid: Grid) -> Array:
    """The (talker, frame) shares, with those of the lone frames given to one talker each."""
    lone = np.zeros(shares.shape[1], bool)
    for start, stop in runs(frames[0] > 0):  # a frame that straddles the change has no place either
        lone[max(0, start - grid.overlap) : stop + grid.overlap] = True
    total = shares.sum(axis=0)
    loud = total > LOUD * np.quantile(total, 0.95)
    known = (shares > PURE * total) & loud & ~lone
    if len(shares) < 2 or not lone.any() or known.sum() <= 2 * len(frames):
        return shares
    evidence = np.where(lone, _likelihoods(frames[1:], known), np.log(shares / (total + 1e-9) + 0.01) * 4)
    evidence *= loud * grid.seconds / EVIDENCE_SECONDS
    changes, out = np.log(grid.seconds / np.where(loud, TURN, PAUSE)), shares.copy()
    for start, stop in runs(lone):
        first, last = max(0, start - grid.frames(2)), stop + grid.frames(2)
        path = _best_path(evidence[:, first:last], changes[first:last])[start - first : stop - first]
        out[:, start:stop] = total[start:stop] * (path == np.arange(len(shares))[:, None])
    return out


def _likelihoods(features: Array, known: Array) -> Array:
    """Of Gaussians with one covariance, as in linear discriminant analysis: (talker, frame)."""
    means = known @ features.T / known.sum(axis=1, keepdims=True).clip(1)
    deviations = (features.T - known.T @ means)[known.any(axis=0)]
    precision = np.linalg.inv(np.cov(deviations.T) + 1e-3 * np.eye(len(features)))
    scores = means @ precision @ features - np.einsum("ki,ij,kj->k", means, precision, means)[:, None] / 2
    return np.where(known.any(axis=1, keepdims=True), scores - scores.max(axis=0), -np.inf).clip(-6)


def _best_path(evidence: Array, changes: Array) -> Array:
    """The Viterbi algorithm, with the log probability of a change of talker at each frame."""
    scores, own = np.zeros(len(evidence)), np.arange(len(evidence))
    origins = np.empty(evidence.shape[::-1], int)
    for frame, change in enumerate(changes):
        origins[frame] = np.where(scores >= scores.max() + change, own, scores.argmax())
        scores = np.maximum(scores, scores.max() + change) + evidence[:, frame]
    path = [int(scores.argmax())]
    for each in origins[:0:-1]:
        path.append(each[path[-1]])
    return np.array(path[::-1])
