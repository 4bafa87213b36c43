"""Separating spectra that are all at hand, with no graph."""

from dataclasses import dataclass
from numbers import Integral, Real
from typing import Any, get_args

import numpy as np
from numpy.typing import ArrayLike

from flowbss.arrays import Array, Spectra
from flowbss.errors import InputError, warn
from flowbss.limits import MOST_CHANNELS, MOST_SOURCES
from flowbss.numerics.spectra import by_frame
from flowbss.screening.diagnosis import going_without, require_channels, too_alike
from flowbss.screening.flaws import Flaw
from flowbss.screening.spectrum_survey import spectral_flaws
from flowbss.separation.demixing.settings import (
    MOST_BASES,
    TOLERANCE,
    Method,
    Model,
    Settings,
    channels_needed,
)
from flowbss.separation.methods import LINEAR, solve, sounding_frames


@dataclass(frozen=True)
class Demixing:
    sources: Spectra
    """complex64 (source, bin, frame): each source as the first live channel heard it."""
    filters: Array | None
    """complex64 (bin, source, channel). In every bin f, `filters[f] @ spectra[:, f]` is `sources[:, f]`.
    None for FastMNMF, whose filter changes from frame to frame."""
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
    bases: int | None = None,
    seed: int = 0,
) -> Demixing:
    """Separate complex (channel, bin, frame) spectra as one window.

    `method`, `tolerance`, `model`, `bases` and `seed` take the values of SourceSeparation's ITERATION_METHOD,
    TOLERANCE, SOURCE_MODEL, NUMBER_OF_BASES and SEED; `tolerance=0` runs every iteration.
    A dead or copied channel is left out, with a warning.
    Raises InputError for spectra that cannot be separated.
    """
    if not (isinstance(sources, Integral) and 1 <= sources <= MOST_SOURCES):
        raise InputError(f"sources should be a whole number from 1 to {MOST_SOURCES}, but is {sources!r}")
    if not (isinstance(iterations, Integral) and iterations >= 1):
        raise InputError(f"iterations should be a whole number above 0, but is {iterations!r}")
    if not (isinstance(tolerance, Real) and tolerance >= 0):
        raise InputError(f"tolerance should be a number, 0 or more, but is {tolerance!r}")
    if not (bases is None or (isinstance(bases, Integral) and 1 <= bases <= MOST_BASES)):
        raise InputError(f"bases should be a whole number from 1 to {MOST_BASES}, but is {bases!r}")
    if not (isinstance(seed, Integral) and seed >= 0):
        raise InputError(f"seed should be a whole number, 0 or more, but is {seed!r}")
    settings = Settings(
        _named("method", method, Method),
        sources,
        iterations,
        tolerance,
        _named("model", model, Model),
        bases=bases,
        seed=seed,
    )
    needed = channels_needed(settings.method, sources)
    mixture = _mixture(spectra, needed)
    keep = sounding_frames(mixture)
    if not keep.any():
        raise InputError("spectra holds NaN or infinity" if mixture.any() else "spectra holds only silence")
    _report(spectral_flaws(by_frame(mixture), keep), len(mixture), needed)
    separated, filters, costs = solve(mixture, keep, settings)
    return Demixing(
        separated, np.moveaxis(filters, -1, 0) if settings.method in LINEAR else None, np.array(costs)
    )


def _named(what: str, name: str, names: Any) -> Any:
    for known in get_args(names):
        if known.lower() == str(name).lower():
            return known
    raise InputError(f"unknown {what} {name!r}; choose from {', '.join(get_args(names))}")


def _mixture(spectra: ArrayLike, channels: int) -> Spectra:
    try:
        array = np.asarray(spectra)
    except ValueError:
        raise InputError("spectra should be (channel, bin, frame), but its rows differ in length") from None
    if array.ndim != 3 or array.dtype.kind != "c" or not array.size:
        raise InputError(
            f"spectra should be complex (channel, bin, frame), but is {array.dtype} {array.shape}"
        )
    if len(array) > min(MOST_CHANNELS, array.shape[2]):
        turned = 1 < array.shape[2] < min(array.shape[:2]) and array.shape[2] <= MOST_CHANNELS
        advice = " If that is (frame, bin, channel), pass spectra.T instead." * turned
        raise InputError(
            f"spectra should be (channel, bin, frame), with {MOST_CHANNELS} channels at most and no fewer "
            f"frames than channels, but is {array.shape}.{advice}"
        )
    require_channels(len(array), channels, "spectra")
    return by_frame(array).swapaxes(1, 2)


def _report(flaws: dict[int, Flaw], channels: int, needed: int) -> None:
    if (distinct := channels - len(flaws)) < needed:
        advice = f"Ask for {distinct} sources." if distinct > 1 else "Record with two working microphones."
        raise InputError(f"{too_alike(flaws, 'spectra')}\n{advice}")
    if named := {channel: flaw for channel, flaw in flaws.items() if flaw.kind != "mix"}:
        warn(going_without(named, "spectra"))
