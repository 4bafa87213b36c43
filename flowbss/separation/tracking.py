"""Separating window after window, with each talker kept on one output."""

import numpy as np

from flowbss.arrays import Matrices, Spectra
from flowbss.numerics.spectra import by_frame, reorder
from flowbss.separation.demixing.settings import Settings
from flowbss.separation.methods import LINEAR, solve, sounding_frames
from flowbss.separation.permutation.across_windows import SourceMatcher


class WindowedSeparator:
    """Separates (channel, bin, frame) windows in turn, starting each from the filters of the last."""

    def __init__(self, settings: Settings) -> None:
        self._settings = settings
        self._filters: Matrices | None = None
        self._matcher = SourceMatcher(by_bin=settings.method == "ComplexICA")

    def separate(self, mixture: Spectra) -> Spectra:
        mixture = by_frame(mixture).swapaxes(1, 2)
        keep = sounding_frames(mixture)
        if not keep.any():
            return np.zeros((self._settings.sources, *mixture.shape[1:]), np.complex64)
        sources, filters, _ = solve(mixture, keep, self._settings, start=self._filters)
        order = self._matcher.assign(mixture, sources)
        if self._settings.method in LINEAR:  # otherwise a filter belongs to no one source
            filters = np.take_along_axis(filters, order.T[:, None], axis=0)
        self._filters = filters
        return reorder(sources, order)
