"""What a separation method is asked for, and when it stops."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Literal

from flowbss.limits import MOST_COMPONENTS

Method = Literal["FastIVA", "IVA", "AuxIVA", "ComplexICA", "ILRMA", "FastMNMF"]
Model = Literal["Laplace", "Gauss"]
Contrast = Literal["Root", "Reciprocal", "Tanh", "Square"]
Scaling = Literal["ProjectionBack", "UnitDeterminant"]

TOLERANCE = 1e-5
MOST_BASES = 64
FRAMES_PER_COMPONENT = 14  # with fewer, the filters overfit on the spare components


def channels_needed(method: Method, sources: int) -> int:
    """A linear method needs a channel for each source. FastMNMF needs two at most."""
    return min(sources, 2) if method == "FastMNMF" else sources


def components_kept(channels: int, frames: int, sources: int) -> int:
    """How many principal components to keep: one for each source, and more if there are enough frames."""
    return max(sources, min(channels, MOST_COMPONENTS, frames // FRAMES_PER_COMPONENT))


@dataclass(frozen=True)
class Settings:
    method: Method
    sources: int
    iterations: int
    tolerance: float = TOLERANCE
    model: Model = "Laplace"
    contrast: Contrast = "Root"
    refinements: int = 0
    scaling: Scaling = "ProjectionBack"
    bases: int | None = None  # None leaves it to the method
    seed: int = 0

    def negligible(self, change: float) -> bool:
        """Whether a change in cost over two iterations is small enough to stop."""
        return abs(change) < 2 * self.tolerance * self.sources

    def until_converged(self, steps: Iterator[float]) -> list[float]:
        """Run a method that yields its cost after each iteration, until it converges. Returns the costs."""
        costs: list[float] = []
        for _, cost in zip(range(self.iterations), steps, strict=False):
            costs.append(cost)
            # Two steps are compared, since a fixed-point method's cost may pause at a turning point.
            if len(costs) > 2 and self.negligible(max(costs[-3:]) - min(costs[-3:])):
                break
        return costs
