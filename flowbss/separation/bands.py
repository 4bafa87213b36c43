"""Mending IVA's commonest poor minimum: a whole band of frequencies on the wrong outputs."""

from collections.abc import Iterator
from itertools import combinations

import numpy as np

from flowbss.separation.demixer import Demixer
from flowbss.separation.source_models import SourceModel

FIRST_CHECK = 16


def mending_bands(steps: Iterator[float], demixer: Demixer, model: SourceModel) -> Iterator[float]:
    """Pass on a method's steps, and look for such bands whenever their count has doubled."""
    for count, cost in enumerate(steps, 1):
        yield cost
        if count >= FIRST_CHECK and count.bit_count() == 1:
            for pair in combinations(range(demixer.sources), 2):
                _mend(demixer, model, *pair)


def _mend(demixer: Demixer, model: SourceModel, one: int, other: int) -> None:
    """No small step swaps two sources over a band, so try every band, and take the best if the cost falls."""
    powers = demixer.band_powers()[:, [one, other]]
    below = np.cumsum(np.concatenate([np.zeros_like(powers[:1]), powers]), axis=0)
    starts, stops = np.triu_indices(len(powers), 1)
    inside = below[stops] - below[starts]
    swapped = (below[-1] - inside + inside[:, ::-1]).clip(0)
    costs = model.contrast(swapped).sum(axis=(1, 2), dtype=np.float64)
    if len(costs) and costs.min() < model.contrast(below[-1]).sum(dtype=np.float64) - 1e-4 * demixer.frames:
        demixer.swap(one, other, starts[costs.argmin()], stops[costs.argmin()])
