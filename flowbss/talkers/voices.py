"""Comparing voices by their mean mel-frequency cepstral coefficients (MFCCs), with no trained model."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from flowbss.arrays import Array

LOWEST, HIGHEST = 80.0, 7000.0  # Hz
BANDS, COEFFICIENTS = 32, 20

# The distance between two samples of one voice, each T seconds long, is about SAME + CHANCE / T.
# Between two voices it is greater by DIFFERENT. Both are log-normal, with the deviation SPREAD.
SAME, CHANCE, DIFFERENT, SPREAD = 0.7, 16.0, 8.0, 0.5
MOST_EVIDENCE = 5.0  # voices can be alike, and one can shout or whisper


def cepstra(powers: Array, frequencies: Array) -> Array:
    """From (frame, bin) powers to (frame, coefficient). The level, coefficient 0, is left out."""
    lowest, highest = np.log1p(np.array([LOWEST, min(HIGHEST, frequencies[-1])]) / 700)
    edges, mels = np.linspace(lowest, highest, BANDS + 2), np.log1p(frequencies / 700)
    bands = np.array([np.interp(mels, edges[k : k + 3], [0, 1, 0]) for k in range(BANDS)])
    levels = powers @ bands.T
    cosines = np.cos(np.pi / BANDS * np.outer(np.arange(BANDS) + 0.5, np.arange(1, COEFFICIENTS + 1)))
    return np.log(levels + 1e-7 * levels.max(axis=1, keepdims=True) + 1e-100) @ cosines


@dataclass(frozen=True)
class Voice:
    """The cepstra of some speech, as their sum and their sum of squares, both weighted by duration."""

    seconds: float
    sums: Array
    squares: Array

    @classmethod
    def of(cls, cepstra: Array, seconds: Array) -> Self:
        """`seconds` is how much each frame counts."""
        return cls(float(seconds.sum()) + 1e-6, seconds @ cepstra, seconds @ cepstra**2)

    def __add__(self, other: "Voice") -> "Voice":
        return Voice(self.seconds + other.seconds, self.sums + other.sums, self.squares + other.squares)

    def distance(self, other: "Voice") -> float:
        """The squared distance between the means, in units of the pooled variance."""
        scatter = sum(each.squares - each.sums**2 / each.seconds for each in (self, other))
        gap = self.sums / self.seconds - other.sums / other.seconds
        return float((gap**2 / (scatter / (self.seconds + other.seconds) + 1e-6)).sum())

    def evidence(self, other: "Voice") -> float:
        """The log likelihood ratio for one voice against two. Little speech gives little evidence."""
        same = SAME + CHANCE * (1 / self.seconds + 1 / other.seconds) / 2
        one, two = np.log((self.distance(other) + 1e-9) / np.array([same, same + DIFFERENT])) / SPREAD
        return float(MOST_EVIDENCE * np.tanh((two**2 - one**2) / 2 / MOST_EVIDENCE))
