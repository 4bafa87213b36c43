"""The spacing of time-frequency points, by which methods turn seconds and hertz into frames and bins."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Grid:
    seconds: float
    hertz: float

    @property
    def overlap(self) -> int:
        """How many frames hold each sample."""
        return round(1 / (self.hertz * self.seconds))

    def frames(self, seconds: float) -> int:
        return max(1, round(seconds / self.seconds))

    def bins(self, hertz: float) -> int:
        """An odd number, so that a neighbourhood has a middle."""
        return 2 * round(hertz / self.hertz / 2) + 1
