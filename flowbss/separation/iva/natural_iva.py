"""Independent vector analysis by the natural gradient (Kim, Attias, Lee and Lee, 2007)."""

from collections.abc import Iterator

import numpy as np

from flowbss.numerics.matrices import adjoint, log_determinants, product, row_norms
from flowbss.separation.demixing.demixer import Demixer
from flowbss.separation.demixing.settings import Settings
from flowbss.separation.demixing.source_models import FLOOR, LAPLACE

STEP = 0.1


def natural_iva(demixer: Demixer, settings: Settings) -> Iterator[float]:
    """W ← W + η (I − E[φ(y) yᴴ]) W, where φ(y) is y divided by its source's RMS in that frame."""
    unit = np.eye(demixer.size, dtype=np.complex64)[:, :, None]
    while True:
        filters = demixer.filters
        weighted = demixer.covariances(LAPLACE.weights(demixer.frame_powers()))
        scores = (filters[:, :, None] * weighted).sum(axis=1) + FLOOR * filters  # or empty bins blow up
        gradient = unit - product(scores, adjoint(filters))
        # A step that could cross a singular matrix is shortened; whitened speech rarely asks for one.
        step = STEP / np.maximum(1, 2 * STEP * row_norms(gradient))
        filters = filters + product(step * gradient, filters)
        demixer.replace(filters, log_determinants(filters))
        yield LAPLACE.cost(demixer)
