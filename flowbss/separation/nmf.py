"""Non-negative matrix factorisation under a β-divergence, by multiplicative updates.

Each update minimises a bound that touches the divergence, so the divergence never rises.
That holds too for a component that is confined to non-negative sums of fixed shapes.
For β = 1 and 0 the bound is Jensen's, which holds in both factors at once, so one model serves both updates.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from flowbss.arrays import Array

FLOOR = 1e-9  # no update brings a zero back, and products of smaller numbers become denormal, and slow
QUIET = 1e-7  # against the mean level: the Itakura-Saito divergence of a zero is infinite
BLOCK = 50_000  # values at a time: they stay in the cache, and BLAS multiplies so few without packing them


class Factors(NamedTuple):
    """The model of (band, frame) levels is `templates.T @ activations`."""

    templates: Array  # (component, band)
    activations: Array  # (component, frame)


@dataclass(frozen=True)
class Confinement:
    """These components' rows of a factor are non-negative sums of `shapes`, which is (shape, place)."""

    components: slice
    shapes: Array


class _Factor:
    """Templates or activations, as they are updated."""

    def __init__(self, start: Array, confinement: Confinement | None) -> None:
        self.values = np.maximum(start, FLOOR, dtype=np.float32, order="C")
        self._confinement = confinement
        if confinement:
            rows, shapes = confinement.components, confinement.shapes
            self._weights = self.values[rows] @ shapes.T / shapes.sum(axis=1)
            self.values[rows] = self._weights @ shapes

    def update(self, pull: Array, push: Array, power: float = 1) -> None:
        """The bound's gradient is `push - pull`."""
        _step(self.values, pull / push, power)
        if self._confinement:
            rows, shapes = self._confinement.components, self._confinement.shapes
            push = np.broadcast_to(push, pull.shape)[rows].copy()
            _step(self._weights, (pull[rows] @ shapes.T) / (push @ shapes.T), power)
            self.values[rows] = self._weights @ shapes


def _step(values: Array, ratio: Array, power: float) -> None:
    values *= ratio**power
    np.maximum(values, np.float32(FLOOR), out=values)


def _blocks(levels: Array) -> list[slice]:
    rows = max(8, BLOCK // levels.shape[1] // 8 * 8)
    return [slice(start, start + rows) for start in range(0, len(levels), rows)]


def _along_frames(values: Array, activations: Array) -> Array:
    """activations @ values.T"""
    by_frame = np.ascontiguousarray(activations.T)
    return np.concatenate([values[rows] @ by_frame for rows in _blocks(values)]).T


def _euclid(levels: Array, templates: _Factor, activations: _Factor, iterations: int) -> None:
    w, h, by_frame = templates.values, activations.values, np.ascontiguousarray(levels.T)
    for _ in range(iterations):
        activations.update(_along_frames(by_frame, w), w @ w.T @ h)
        templates.update(_along_frames(levels, h), h @ h.T @ w)


def _kullback_leibler(levels: Array, templates: _Factor, activations: _Factor, iterations: int) -> None:
    w, h, blocks = templates.values, activations.values, _blocks(levels)
    room, on_w = np.empty_like(levels[blocks[0]]), np.empty(w.shape[::-1], np.float32)
    for _ in range(iterations):
        by_band, by_frame, on_h = w.T.copy(), h.T.copy(), np.zeros_like(h)
        for rows in blocks:
            model = np.matmul(by_band[rows], h, out=room[: len(by_band[rows])])
            ratio = np.divide(levels[rows], model, out=model)
            np.matmul(ratio, by_frame, out=on_w[rows])
            on_h += w[:, rows] @ ratio
        activations.update(on_h, w.sum(axis=1, keepdims=True))
        templates.update(on_w.T, h.sum(axis=1, keepdims=True))


def _itakura_saito(levels: Array, templates: _Factor, activations: _Factor, iterations: int) -> None:
    w, h = templates.values, activations.values
    inverse, weighted = np.empty_like(levels), np.empty_like(levels)
    for _ in range(iterations):
        by_band, before, pull, push = w.T.copy(), h.copy(), np.zeros_like(h), np.zeros_like(h)
        for rows in _blocks(levels):
            model = np.matmul(by_band[rows], h, out=inverse[rows])
            push += w[:, rows] @ np.divide(np.float32(1), model, out=model)
            squared = np.square(inverse[rows], out=weighted[rows])
            pull += w[:, rows] @ np.multiply(squared, levels[rows], out=squared)
        activations.update(pull, push, power=0.5)
        templates.update(_along_frames(weighted, before**2 / h), _along_frames(inverse, h), power=0.5)


def factorise(
    levels: Array,
    start: Factors,
    beta: int,
    iterations: int,
    spectral: Confinement | None = None,
    temporal: Confinement | None = None,
) -> Factors:
    """Fit (band, frame) levels whose mean is near 1. β is 2 (Euclid), 1 (Kullback-Leibler) or 0
    (Itakura-Saito). `spectral` confines templates, and `temporal` activations."""
    levels = np.maximum(levels, QUIET, dtype=np.float32, order="C")
    templates, activations = _Factor(start.templates, spectral), _Factor(start.activations, temporal)
    {2: _euclid, 1: _kullback_leibler, 0: _itakura_saito}[beta](levels, templates, activations, iterations)
    return Factors(templates.values, activations.values)


def divergence(levels: Array, factors: Factors, beta: int) -> float:
    """What `factorise` lowers."""
    levels = np.maximum(levels, QUIET, dtype=np.float64)
    model = factors.templates.T.astype(np.float64) @ factors.activations
    if beta == 2:
        return float(np.square(levels - model).sum() / 2)
    ratio = levels / model
    return float((levels * np.log(ratio) - levels + model if beta == 1 else ratio - np.log(ratio) - 1).sum())
