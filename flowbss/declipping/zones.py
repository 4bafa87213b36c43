"""Declipping a mix in which only one source sounds at a time, so that every point lay on some source's line.

A point is a (left, right) pair of samples. Before clipping it lay in a box: an unclipped coordinate is known,
and a clipped one lay beyond its limit. Only a source whose line crosses that box can have made it. This one
test gives all the zones of Lux's thesis (2023), for one clipped channel or two, and for unequal limits.
"""

import numpy as np

from flowbss.arrays import Array, Audio
from flowbss.declipping.pursuit import frames, sparsest
from flowbss.declipping.troubles import ALL_CLIPPED, SOLVER_FAILED, Troubles

SLACK = 4  # steps of rounding by which a point may miss its line
CERTAIN = 0.02  # a value that is known to this share of itself needs no optimisation
FARTHEST = 1000  # times the peak


def repair_jointly(
    audio: Audio, clip_mask: Array, gains: Array, step: float, length: int, troubles: Troubles
) -> Array:
    """The mixture of the sparsest sources that are zero wherever their lines rule them out."""
    peak = max(float(np.abs(audio).max()), 1e-30)
    points = audio.astype(np.float64) / peak
    low, high = _boxes(points, clip_mask, SLACK * step / peak)
    least, most = _crossings(low, high, gains)
    possible = (least <= most) & clip_mask.any(axis=0)
    sole = possible & (possible.sum(axis=0) == 1) & (most - least <= CERTAIN * np.abs(most + least))
    known = np.where(
        possible.any(axis=0), sole * (least + most) / 2, on_lines(points, clip_mask, gains, step / peak)
    )
    signs = (np.sign(least + most) * (possible & ~sole)).astype(np.int8)
    repaired = np.where(sole.any(axis=0), gains @ known, points)
    for frame in frames(audio.shape[1], length):
        if clip_mask[:, frame].all():
            troubles.add(ALL_CLIPPED, frame.start, frame.stop)
        elif (used := signs[:, frame].any(axis=1)).any():
            box = low[:, frame], high[:, frame]
            found = _solve(known[used, frame], signs[used, frame], gains[:, used], *box)
            if found is None:
                troubles.add(SOLVER_FAILED, frame.start, frame.stop)
            else:
                np.copyto(repaired[:, frame], gains[:, used] @ found, where=signs[:, frame].any(axis=0))
    return np.where(clip_mask, peak * repaired, audio)


def on_lines(points: Array, clip_mask: Array, gains: Array, step: float) -> Array:
    """The sources (source, sample), with each point assigned to the nearest line.

    If only one coordinate was clipped, the other gives the position on that line.
    """
    along = gains.T @ points
    labels, samples = np.abs(along).argmax(axis=0), np.arange(points.shape[1])
    values = along[labels, samples]
    for trusted, other in ((0, 1), (1, 0)):
        gain = gains[trusted, labels]
        exact = (
            (clip_mask[other] != 0) & (clip_mask[trusted] == 0) & (CERTAIN * np.abs(points[trusted]) > step)
        )
        np.divide(points[trusted], gain, out=values, where=exact & (np.abs(gain) > CERTAIN))
    sources = np.zeros(along.shape)
    sources[labels, samples] = values
    return sources


def _boxes(points: Array, clip_mask: Array, slack: float) -> tuple[Array, Array]:
    return np.where(clip_mask < 0, -FARTHEST, points - slack), np.where(
        clip_mask > 0, FARTHEST, points + slack
    )


def _crossings(low: Array, high: Array, gains: Array) -> tuple[Array, Array]:
    """The least and the most that each source can be within each box: (source, sample)."""
    gains = np.where(gains == 0, 1e-30, gains)[:, :, None]
    first, second = low[:, None] / gains, high[:, None] / gains
    return np.minimum(first, second).max(axis=0), np.maximum(first, second).min(axis=0)


def _solve(known: Array, signs: Array, gains: Array, low: Array, high: Array) -> Array | None:
    """The open values of a frame, such that every point's mixture stays in its box."""
    sources, samples = np.nonzero(signs)
    points = np.unique(samples)
    mixture = (gains[:, sources] * signs[sources, samples])[:, None] * (points[:, None] == samples)
    conditions = mixture.reshape(-1, len(samples)), low[:, points].ravel(), high[:, points].ravel()
    return sparsest(np.eye(len(known)), known, signs, conditions)
