"""Non-negative matrix factorisation under a β-divergence, by multiplicative updates.

Each update is a majorisation-minimisation step: it minimises an upper bound, so the divergence never rises.
That also holds for a component that is constrained to non-negative sums of fixed basis functions.
For β = 1 and 0 the bound is Jensen's, which holds in both factors at once, so one model serves both updates.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from flowbss.arrays import Array
from flowbss.separation.music.nmf_products import Products

FLOOR = 1e-9  # no update brings a zero back, and products of smaller numbers become denormal, and slow
QUIET = 1e-7  # against the mean level: the Itakura-Saito divergence of a zero is infinite


class Factors(NamedTuple):
    """The model of (band, frame) levels is `templates.T @ activations`."""

    templates: Array  # (component, band)
    activations: Array  # (component, frame)


@dataclass(frozen=True)
class BasisConstraint:
    """Constrains these components' rows of a factor to non-negative sums of `basis`, (function, place)."""

    components: slice
    basis: Array


class _Factor:
    """Templates or activations, as they are updated."""

    def __init__(self, start: Array, constraint: BasisConstraint | None) -> None:
        self.values = np.maximum(start, FLOOR, dtype=np.float32, order="C")
        self._constraint = constraint
        if constraint:
            rows, basis = constraint.components, constraint.basis
            self._weights = self.values[rows] @ basis.T / basis.sum(axis=1)
            self.values[rows] = self._weights @ basis

    def update(self, numerator: Array, denominator: Array, power: float = 1) -> None:
        """One multiplicative update. The gradient of the bound is `denominator - numerator`."""
        _step(self.values, numerator / denominator, power)
        if self._constraint:
            rows, basis = self._constraint.components, self._constraint.basis
            denominator = np.broadcast_to(denominator, numerator.shape)[rows].copy()
            _step(self._weights, (numerator[rows] @ basis.T) / (denominator @ basis.T), power)
            self.values[rows] = self._weights @ basis


def _step(values: Array, ratio: Array, power: float) -> None:
    values *= ratio**power
    np.maximum(values, np.float32(FLOOR), out=values)


def _euclid(levels: Array, templates: _Factor, activations: _Factor, iterations: int) -> None:
    w, h, upright, transposed = (
        templates.values,
        activations.values,
        Products(levels, 2),
        Products(levels.T, 2),
    )
    for _ in range(iterations):
        activations.update(upright.over_bands(w, h)[0], w @ w.T @ h)
        templates.update(transposed.over_bands(h, w)[0], h @ h.T @ w)  # quicker than over_frames


def _kullback_leibler(levels: Array, templates: _Factor, activations: _Factor, iterations: int) -> None:
    w, h, products = templates.values, activations.values, Products(levels, 1)
    for _ in range(iterations):
        on_h, on_w = products.over_bands(w, h)[0], products.over_frames(0, h)
        activations.update(on_h, w.sum(axis=1, keepdims=True))
        templates.update(on_w, h.sum(axis=1, keepdims=True))


def _itakura_saito(levels: Array, templates: _Factor, activations: _Factor, iterations: int) -> None:
    w, h, products = templates.values, activations.values, Products(levels, 0)
    for _ in range(iterations):
        before, (numerator, denominator) = h.copy(), products.over_bands(w, h)
        activations.update(numerator, denominator, power=0.5)
        templates.update(products.over_frames(0, before**2 / h), products.over_frames(1, h), power=0.5)


def factorise(
    levels: Array,
    start: Factors,
    beta: int,
    iterations: int,
    spectral: BasisConstraint | None = None,
    temporal: BasisConstraint | None = None,
) -> Factors:
    """Fit (band, frame) levels whose mean is near 1. β is 2 (Euclid), 1 (Kullback-Leibler) or 0
    (Itakura-Saito). `spectral` constrains templates, and `temporal` activations."""
    levels = np.maximum(levels, QUIET, dtype=np.float32)
    templates, activations = _Factor(start.templates, spectral), _Factor(start.activations, temporal)
    {2: _euclid, 1: _kullback_leibler, 0: _itakura_saito}[beta](levels, templates, activations, iterations)
    return Factors(templates.values, activations.values)


def divergence(levels: Array, factors: Factors, beta: int) -> float:
    """The β-divergence between the levels and the model, which `factorise` minimises."""
    levels = np.maximum(levels, QUIET, dtype=np.float64)
    model = factors.templates.T.astype(np.float64) @ factors.activations
    if beta == 2:
        return float(np.square(levels - model).sum() / 2)
    ratio = levels / model
    return float((levels * np.log(ratio) - levels + model if beta == 1 else ratio - np.log(ratio) - 1).sum())
