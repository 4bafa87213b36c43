"""ICA on samples, window after window, with each source kept on one output."""

from collections.abc import Callable

import numpy as np

from flowbss.arrays import Array, Audio
from flowbss.errors import warn
from flowbss.screening.diagnosis import FEWEST_SAMPLES
from flowbss.separation.demixing.scaling import SourceScaler
from flowbss.separation.ica.whitening import Whitened
from flowbss.separation.permutation.across_windows import SourceMatcher

Learner = Callable[[Whitened], tuple[Array, bool]]
"""Gives a square (source, component) matrix, and whether it converged."""


class WindowedICA:
    """Solves each window afresh. The output of a source that the window does not hold is silent."""

    def __init__(self, name: str, learn: Learner, sources: int, reference: int | None = 0) -> None:
        self._name, self._learn, self._sources = name, learn, sources
        self._matcher, self._scaler = SourceMatcher(), SourceScaler(reference)
        self._warned = False

    def separate(self, mixture: Audio) -> Audio:
        sounding = mixture.any(axis=0)  # digital silence would bias the covariance
        gaps = FEWEST_SAMPLES <= np.count_nonzero(sounding) < 0.9 * mixture.shape[1]
        white = Whitened(mixture.compress(sounding, axis=1) if gaps else mixture, self._sources)
        if not white.size:
            return np.zeros((self._sources, mixture.shape[1]), np.float32)
        unmixing, converged = self._learn(white)
        if not converged:
            self._warn()
        unmixing = unmixing / np.linalg.norm(unmixing, axis=1, keepdims=True)  # sources of unit power
        resting = (0, self._sources - white.size)
        filters = np.pad(unmixing @ white.whitening, (resting, (0, 0)))
        mixing = np.pad(white.colouring @ np.linalg.inv(unmixing), ((0, 0), resting))
        # The matcher needs only correlations, so the mixing matrix can stand in for the window's spectra.
        levels = np.diag(np.linalg.norm(mixing, axis=0))
        order = self._matcher.assign(mixing[:, None], levels[:, None])[0]
        gains = self._scaler.gains(mixing[:, order], np.ones(self._sources))
        # Filter the uncentred mixture, so that the sources share its offset and sum to the reference.
        return (gains[:, None] * filters[order]).astype(np.float32) @ mixture

    def _warn(self) -> None:
        if not self._warned:
            self._warned = True
            warn(
                f"{self._name} did not converge, so the sources may still be mixed. Raise MAX_ITERATION or "
                "try another SEED; it also happens if there are fewer sources than were asked for."
            )
