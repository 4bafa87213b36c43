import warnings
from collections.abc import Callable

import numpy as np

from flowbss.arrays import Array, Audio
from flowbss.declipping.detection import ClipFinder
from flowbss.declipping.troubles import Troubles
from flowbss.engine.parameters import parameter
from flowbss.errors import inform, warn
from flowbss.limits import LOUDEST

from .windowed import Windowed

Repair = Callable[[Audio, Array, Troubles], Audio]


class ClipRepairer(Windowed):
    """The base of the nodes that find clipped samples, and say at the end what became of them."""

    LEVEL: float | None = parameter(
        None,
        "Samples from this value up are clipped; null finds each channel's limit.",
        least=1e-9,
        most=LOUDEST,
    )
    NEGATIVE_LEVEL: float | None = parameter(
        None, "The same from this value down; null is minus LEVEL.", least=-LOUDEST, most=-1e-9
    )
    ITERATIONS: int = parameter(100, "For the Practical method.", least=1, most=10_000)
    FRAME: int = parameter(256, "The frame of the linear programs.", unit="samples", least=16, most=512)

    def repairer(self) -> Repair:
        """Return the function that repairs (audio, clip mask, troubles). Heavy imports belong here."""
        raise NotImplementedError

    def warm_up(self) -> None:
        noise = np.random.default_rng(0).laplace(size=(self.input_formats[0].channels, 512))
        clip_mask = np.trunc(noise.clip(-3, 3) / 3).astype(np.int8)
        with warnings.catch_warnings(action="ignore"):
            self.repairer()(noise.clip(-3, 3).astype(np.float32), clip_mask, Troubles())

    def solver(self) -> Callable[[Audio, Array], Audio]:
        self._finder = ClipFinder(self.LEVEL, -self.NEGATIVE_LEVEL if self.NEGATIVE_LEVEL else self.LEVEL)
        self._repair, self._troubles = self.repairer(), Troubles()
        self._received = self._done = self._clipped = 0
        return self._solve

    def process(self, *blocks: Array) -> Array | None:
        """The samples' positions go through the windows with them."""
        start, self._received = self._received, self._received + blocks[0].shape[1]
        return super().process(blocks[0], np.arange(start, self._received))

    def _solve(self, audio: Audio, positions: Array) -> Audio:
        """Repair one window. Samples that an earlier window has covered serve only to find the limits."""
        clip_mask = self._finder.clip_mask(audio)
        new = int(np.searchsorted(positions, self._done))
        self._clipped += int(np.count_nonzero(clip_mask[:, new:]))
        self._done = max(self._done, int(positions[-1]) + 1)
        start = max(0, new - 2 * self._overlap)
        self._troubles.positions = positions[start:]
        repaired = self._repair(audio[:, start:], clip_mask[:, start:], self._troubles)
        covered = audio[:, :start] if self.mends else np.zeros((len(repaired), start), repaired.dtype)
        return np.concatenate([covered, repaired], axis=1)

    def flush(self) -> Array | None:
        rest, given = super().flush(), self.input_formats[0]
        if self._clipped:
            percent = 100 * self._clipped / (self._received * given.channels)
            amount = f"{percent:.1f} % of the" if percent >= 0.1 else f"{self._clipped:,}"
            inform(f"{given.origin}: {amount} samples are clipped; repairing them.")
        for message in self._troubles.messages(given.rate):
            warn(f"{given.origin}: {message}.")
        return rest
