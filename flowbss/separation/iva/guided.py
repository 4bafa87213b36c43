"""Demixing filters from a rough estimate of the sources, which tells when and where each one sounds."""

from dataclasses import dataclass, field

import numpy as np

from flowbss.arrays import Spectra
from flowbss.numerics.spectra import apply_filters, by_frame, powers, reorder
from flowbss.numerics.statistics import local_weights
from flowbss.separation.demixing.demixer import Demixer
from flowbss.separation.demixing.settings import components_kept
from flowbss.separation.permutation.across_windows import SourceMatcher

SWEEPS = 5  # of iterative projection on one set of covariances, which costs next to nothing


@dataclass
class Guided:
    """With no `iterations` the guide's variances are held, so long frames cannot overfit. Each iteration
    takes the variances from the sources themselves, which may carry a bin over to another order."""

    reach: int
    floor: float
    iterations: int
    _seats: SourceMatcher = field(default_factory=lambda: SourceMatcher(by_bin=True))

    def separate(self, mixture: Spectra, guide: Spectra) -> Spectra:
        mixture, sources = by_frame(mixture).swapaxes(1, 2), len(guide)
        if not mixture.any():
            return np.zeros_like(guide)
        demixer = Demixer(mixture, sources, size=components_kept(len(mixture), mixture.shape[2], sources))
        if len(mixture) == sources:
            demixer.start_from_microphones()
        demixer.solve(local_weights(powers(guide), self.reach, self.floor), SWEEPS)
        for _ in range(self.iterations):
            demixer.solve(local_weights(demixer.point_powers(), self.reach, self.floor), 1)
        found = apply_filters(demixer.projected_back(), mixture)
        return reorder(found, self._seats.assign(mixture, found)) if self.iterations else found
