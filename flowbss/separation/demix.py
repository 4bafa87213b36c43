"""Separating spectra that are all at hand, with no graph."""

from dataclasses import dataclass
from numbers import Integral, Real
from typing import Any, get_args

import numpy as np
from numpy.typing import ArrayLike

from flowbss.arrays import Array, Spectra
from flowbss.errors import InputError
from flowbss.limits import MOST_CHANNELS, MOST_SOURCES
from flowbss.separation.demixer import apply_filters, by_frame
from flowbss.separation.diagnosis import require_channels
from flowbss.separation.methods import learn, sounding
from flowbss.separation.settings import TOLERANCE, Method, Model, Settings


@dataclass(frozen=True)
class Demixing:
    sources: Spectra
    """complex64 (source, bin, frame): each source as the first channel heard it."""
    filters: Array
    """complex64 (bin, source, channel). In every bin f, `filters[f] @ spectra[:, f]` is `sources[:, f]`."""
    cost: Array
    """The negative log-likelihood of a time-frequency point, up to a constant, after each iteration."""


def demix(
    spectra: ArrayLike,
    method: str = "AuxIVA",
    sources: int = 2,
    iterations: int = 50,
    tolerance: float = TOLERANCE,
    *,
    model: str = "Laplace",
) -> Demixing:
    """Separate complex (channel, bin, frame) spectra as one window.

    `method`, `tolerance` and `model` take the values of SourceSeparation's ITERATION_METHOD, TOLERANCE and
    SOURCE_MODEL; `tolerance=0` runs every iteration. Raises InputError for spectra that cannot be separated.
    """
    if not (isinstance(sources, Integral) and 1 <= sources <= MOST_SOURCES):
        raise InputError(f"sources should be a whole number from 1 to {MOST_SOURCES}, but is {sources!r}")
    if not (isinstance(iterations, Integral) and iterations >= 1):
        raise InputError(f"iterations should be a whole number above 0, but is {iterations!r}")
    if not (isinstance(tolerance, Real) and tolerance >= 0):
        raise InputError(f"tolerance should be a number, 0 or more, but is {tolerance!r}")
    settings = Settings(
        _named("method", method, Method), sources, iterations, tolerance, _named("model", model, Model)
    )
    mixture = _mixture(spectra, sources)
    evidence = sounding(mixture)
    if not evidence.size:
        raise InputError("spectra holds NaN or infinity" if mixture.any() else "spectra holds only silence")
    filters, costs = learn(evidence, settings)
    return Demixing(apply_filters(filters, mixture), np.moveaxis(filters, -1, 0), np.array(costs))


def _named(what: str, name: str, names: Any) -> Any:
    for known in get_args(names):
        if known.lower() == str(name).lower():
            return known
    raise InputError(f"unknown {what} {name!r}; choose from {', '.join(get_args(names))}")


def _mixture(spectra: ArrayLike, sources: int) -> Spectra:
    array = np.asarray(spectra)
    if array.ndim != 3 or array.dtype.kind != "c" or not array.size or len(array) > MOST_CHANNELS:
        raise InputError(
            f"spectra should be complex (channel, bin, frame), with {MOST_CHANNELS} channels at most, "
            f"but is {array.dtype} {array.shape}"
        )
    require_channels(len(array), sources, "spectra")
    return by_frame(array).swapaxes(1, 2)
