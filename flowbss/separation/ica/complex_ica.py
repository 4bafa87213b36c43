"""Complex fixed-point ICA (Bingham and Hyvärinen, 2000), in each bin by itself.

Nothing ties the bins together, so permutation alignment must follow.
"""

from collections.abc import Iterator
from typing import get_args

import numpy as np

from flowbss.kernels.fixed_point import newton_step
from flowbss.separation.demixing.demixer import Demixer
from flowbss.separation.demixing.settings import Contrast, Settings
from flowbss.separation.demixing.source_models import LAPLACE


def complex_ica(demixer: Demixer, settings: Settings) -> Iterator[float]:
    """w ← E[x y* G′(|y|²)] − E[G′(|y|²) + |y|² G″(|y|²)] w, then symmetric decorrelation."""
    kind = get_args(Contrast).index(settings.contrast)
    stepped, costs = np.empty_like(demixer.filters), np.empty((demixer.size, demixer.bins), np.float32)
    demixer.decorrelate(demixer.filters)
    while True:
        demixer.each_block(newton_step, demixer.filters, kind, stepped, costs, demixer.stereo)
        demixer.decorrelate(stepped)
        yield float(costs.sum(axis=0) @ demixer.bin_weights)


def refine(demixer: Demixer, iterations: int) -> None:
    """Iterative projection with a Laplace model for each bin.

    The fixed-point update forces the outputs to be uncorrelated, but over a few seconds real sources are
    slightly correlated. These iterations lift that constraint.
    """
    for _ in range(iterations):
        demixer.solve(LAPLACE.weights(demixer.point_powers()), 1)
