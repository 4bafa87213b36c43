"""Guided demixing: iterative projection (Ono, 2011) with source variances from a rough estimate."""

from dataclasses import dataclass, field

import numpy as np

from flowbss.arrays import Spectra, has_sound
from flowbss.numerics.spectra import apply_filters, by_frame, powers, reorder
from flowbss.numerics.statistics import local_weights
from flowbss.separation.demixing.demixer import Demixer
from flowbss.separation.demixing.settings import components_kept
from flowbss.separation.permutation.across_windows import SourceMatcher

SWEEPS = 5  # of iterative projection on one set of covariances, which costs next to nothing


@dataclass
class GuidedDemixer:
    """Separates (channel, bin, frame) spectra, given a (source, bin, frame) guide.

    With no `iterations`, the guide's variances stay fixed, so that long frames cannot overfit. Each iteration
    re-estimates the variances from the outputs, which may permute the sources in some bins. `half_width` and
    `floor` are those of `local_weights`.
    """

    half_width: int
    floor: float
    iterations: int
    _matcher: SourceMatcher = field(default_factory=lambda: SourceMatcher(by_bin=True))

    def separate(self, mixture: Spectra, guide: Spectra) -> Spectra:
        mixture, sources = by_frame(mixture).swapaxes(1, 2), len(guide)
        if not has_sound(mixture):
            return np.zeros_like(guide)
        demixer = Demixer(mixture, sources, size=components_kept(len(mixture), mixture.shape[2], sources))
        if len(mixture) == sources:
            demixer.start_from_microphones()
        demixer.solve(local_weights(powers(guide), self.half_width, self.floor), SWEEPS)
        for _ in range(self.iterations):
            demixer.solve(local_weights(demixer.point_powers(), self.half_width, self.floor), 1)
        found = apply_filters(demixer.projected_back(), mixture)
        return reorder(found, self._matcher.assign(mixture, found)) if self.iterations else found
