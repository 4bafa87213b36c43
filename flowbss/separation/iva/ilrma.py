"""Independent low-rank matrix analysis (Kitamura, Ono, Sawada, Kameoka and Saruwatari, 2016)."""

from collections.abc import Iterator

import numpy as np

from flowbss.separation.demixing.demixer import Demixer
from flowbss.separation.demixing.settings import Settings
from flowbss.separation.iva.low_rank import LowRankModel, warm_up

BASES = 2


def ilrma(demixer: Demixer, settings: Settings) -> Iterator[float]:
    """Alternate NMF updates of the source model with iterative projection, and yield each cost.

    Every step is a majorisation-minimisation step, and the model starts where the warm-up ended, so the cost
    never rises.
    """
    yield from warm_up(demixer, settings)
    gains = np.eye(demixer.sources)  # each row holds one source
    model = LowRankModel(demixer, demixer.frame_powers(), gains, settings.bases or BASES, settings.seed)
    while True:
        model.fit_spectra()
        yield model.fit_filters()
