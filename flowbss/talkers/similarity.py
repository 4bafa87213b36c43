"""How alike the places of two candidates are.

Each measure is a correlation of spatial signatures over the bins in which both have sound. It is corrected
for attenuation (Spearman, 1904): a signature's length is taken from the product of its two halves, in which
estimation noise cancels. So one place scores about 1 against itself, whatever the room and the noise.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from flowbss.arrays import Array
from flowbss.numerics.grid import Grid
from flowbss.talkers.candidates import Candidate
from flowbss.talkers.signatures import Whitening, smoothed

TRUSTED_SECONDS = 0.1  # of loud sound; a bin with so little has half the weight
PLACE_HERTZ = 1800.0  # the width of the lowest bins, whose reflections a swaying head hardly changes


class Similarities(NamedTuple):
    """Each is (candidate, candidate)."""

    whole: Array
    direction: Array
    """Of the part that is smooth in frequency, which the direct sound makes."""
    place: Array
    """Of the rest, which reflections make. It fades within about 15 cm."""


class Profile:
    """A candidate's mean signature, split into those parts."""

    def __init__(self, candidate: Candidate, whitening: Whitening, grid: Grid) -> None:
        halves = whitening.of_covariances(candidate.halves)
        sums, counts = whitening.vectors(halves), np.einsum("...ii->...", halves).real[..., None] + 1e-6
        smooth = counts * smoothed(sums, grid, 1) / smoothed(counts, grid, 1).clip(1e-6)
        parts = sums, smooth, (sums - smooth)[:, : round(PLACE_HERTZ / grid.hertz)]
        total, product = counts.sum(axis=0), counts.prod(axis=0)
        trust = product / (product + total * (TRUSTED_SECONDS / grid.seconds))
        self.trust = trust[:, 0]
        self.means = [(each.sum(axis=0) * (trust / total)[: each.shape[1]]).ravel() for each in parts]
        self.lengths = [np.vecdot(*each) * (trust / product)[: each.shape[1], 0] for each in parts]


def similarities(profiles: Sequence[Profile]) -> Similarities:
    trust, found = np.array([each.trust for each in profiles]), []
    for part in range(len(Similarities._fields)):
        means = np.array([each.means[part] for each in profiles])
        lengths = np.array([each.lengths[part] for each in profiles])
        shared = (lengths @ trust[:, : lengths.shape[1]].T).astype(np.float64)
        # Where the halves hardly agree, the correction would only magnify chance.
        shared = np.maximum(shared, 0.2 * np.vecdot(means, means)[:, None] * _overlap(trust)) + 1e-20
        correlations = (means @ means.T / np.sqrt(shared * shared.T)).clip(-1, 1)
        np.fill_diagonal(correlations, 1)
        found.append(correlations)
    return Similarities(*found)


def _overlap(trust: Array) -> Array:
    products = trust @ trust.T
    return products / (products.diagonal()[:, None] + 1e-20)
