"""Fast fixed-point independent vector analysis (Lee, Kim and Lee, 2007)."""

from collections.abc import Iterator

import numpy as np

from flowbss.separation.demixing.demixer import Demixer
from flowbss.separation.demixing.settings import Settings
from flowbss.separation.demixing.source_models import LAPLACE


def fast_iva(demixer: Demixer, settings: Settings) -> Iterator[float]:
    """w ← E[G′ + |y|² G″] w − E[y* G′ x], then symmetric decorrelation."""
    demixer.decorrelate(demixer.filters)
    while True:
        filters = demixer.filters
        slopes = LAPLACE.weights(demixer.frame_powers())
        weighted = demixer.covariances(np.concatenate([slopes, -(slopes**3) / 2]))
        gradient, second_derivative = (filters[:, :, None] * weighted.reshape(2, -1, *filters.shape)).sum(
            axis=2
        )
        curvature = (second_derivative * filters.conj()).real.sum(axis=1) * demixer.bin_weights
        hessian = slopes.mean(axis=1, keepdims=True) + curvature
        demixer.decorrelate(hessian[:, None] * filters - gradient)
        yield LAPLACE.cost(demixer)
