"""What one recorder's clock reads at each moment of another's."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from flowbss.arrays import Array

_FAR = 1e6  # seconds: beyond any recording


@dataclass(frozen=True, eq=False)
class TimeMap:
    """Piecewise linear: at `times` of the reference, the other clock reads `lags` more. All in seconds."""

    times: Array
    lags: Array

    @classmethod
    def line(cls, lag: float = 0, drift: float = 0, time: float = 0) -> Self:
        """With this `lag` at this `time`. A `drift` of 1e-6 is a clock that runs 1 ppm fast."""
        return cls.through(np.array([time]), np.array([lag]), drift)

    @classmethod
    def through(cls, times: Array, lags: Array, drift: float) -> Self:
        """Before and after these knots, it goes on with `drift`."""
        return cls(
            np.r_[times[0] - _FAR, times, times[-1] + _FAR],
            np.r_[lags[0] - drift * _FAR, lags, lags[-1] + drift * _FAR],
        )

    def lag(self, times: Array | float) -> Array:
        return np.asarray(np.interp(times, self.times, self.lags))

    def when(self, reading: float) -> float:
        """The reference's time at which the other clock reads this."""
        return float(np.interp(reading, self.times + self.lags, self.times))

    @property
    def drift(self) -> float:
        """On average."""
        return float((self.lags[-1] - self.lags[0]) / (self.times[-1] - self.times[0]))

    @property
    def drifts(self) -> bool:
        return bool(np.ptp(self.lags))

    @property
    def moves(self) -> bool:
        return bool(self.lags.any())

    def then(self, other: "TimeMap") -> "TimeMap":
        """The map to a third clock, which `other` gives in terms of this one's readings."""
        times = np.union1d(self.times, [self.when(knot) for knot in other.times[1:-1]])
        lags = self.lag(times)
        return TimeMap(times, lags + other.lag(times + lags))
