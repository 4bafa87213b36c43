"""Grouping the short segments of a window by their spatial signatures."""

import numpy as np
from scipy.cluster.hierarchy import fcluster, linkage

from flowbss.arrays import Array, Spectra
from flowbss.talkers.signatures import Whitening

SEGMENT = 0.256  # seconds
LEAST_PRESENCE = 0.07  # of a segment; steady noise has about half of this
MOST_FLOOR = 0.12  # what babble can reach
CLEAR = 0.5  # the presence of loud speech, above which the noise cannot pass for it
LOUD_SHARE = 0.3  # of the way from a window's floor to its loudest segments; fainter ones are mostly echo
SEGMENTS_PER_GROUP, FEWEST_GROUPS = 6, 6
FEWEST_SEGMENTS = 2


def loud_segments(presence: Array, size: int) -> Array:
    """From each frame's presence to the frames of the segments that stand out: (segment, `size`)."""
    frames = np.arange(len(presence) // size * size).reshape(-1, size)
    levels = presence[frames].mean(axis=1)
    floor, pauses, loudest = np.quantile(levels, [0.05, 0.2, 0.95])
    in_clear_turns = pauses < MOST_FLOOR and loudest > CLEAR  # then a floor would only hide a faint person
    floor = 0 if in_clear_turns else min(floor, MOST_FLOOR)
    return frames[levels > max(LEAST_PRESENCE, floor + LOUD_SHARE * (loudest - floor))]


def group_segments(spectra: Spectra, presence: Array, segments: Array, whitening: Whitening) -> list[Array]:
    """Each group's frames. There are far more groups than talkers, so that none holds two places.

    `presence` is (frame, bin). This is average-linkage clustering by the cosine.
    """
    if len(segments) < FEWEST_SEGMENTS:
        return []
    points = whitening.of_points(np.moveaxis(spectra, 0, -1) / max(float(np.abs(spectra).max()), 1e-30))
    points *= np.sqrt(presence.T / (np.vecdot(points, points).real + 1e-30))[..., None]
    sums = (points[:, each].swapaxes(1, 2) @ points[:, each].conj() for each in segments)
    signatures = np.array([whitening.vectors(each).ravel() for each in sums])
    signatures /= np.linalg.norm(signatures, axis=1, keepdims=True) + 1e-20
    distances = 1 - (signatures @ signatures.T)[np.triu_indices(len(segments), 1)]
    most = min(max(FEWEST_GROUPS, len(segments) // SEGMENTS_PER_GROUP), len(segments) // FEWEST_SEGMENTS)
    labels = fcluster(linkage(distances.clip(0), "average"), most, "maxclust")
    groups = (segments[labels == label] for label in np.unique(labels))
    return [group.ravel() for group in groups if len(group) >= FEWEST_SEGMENTS]
