"""Factorising music window after window, with each component kept on one output.

Unconstrained NMF gives components that are part drum and part note, which no sorting can undo. So some
components are constrained to smooth spectra, which cannot hold partials. The rest are constrained to slow
activations, which cannot hold drum hits.
"""

from dataclasses import dataclass

import numpy as np

from flowbss.arrays import Array
from flowbss.separation.music.bands import Bands
from flowbss.separation.music.nmf import BasisConstraint, Factors, factorise

KNOT_HERTZ, KNOT_RATIO = 40.0, 1.5  # a smooth spectrum's knots: this far apart, or this ratio if wider
KNOT_SECONDS = 0.14  # between the knots of a slow activation
KICK_HERTZ, KICK_SHARE = 150.0, 0.3  # this share of the smooth spectra starts below this frequency
FRESH = 0.1  # noise added to the last window's templates, since updates are slow to raise values near zero


@dataclass(frozen=True)
class NMFSettings:
    components: int
    broadband: float | None  # the share with smooth spectra; None leaves every component free
    beta: int
    iterations: int
    seed: int


def triangles(places: Array, knots: Array) -> Array:
    """Triangular basis functions (function, place), whose sums are piecewise linear between the knots."""
    basis = np.array([np.interp(places, knots, peak) for peak in np.eye(len(knots))], np.float32)
    return basis[basis.max(axis=1) > 1e-3]


def smooth_spectra(bands: Bands) -> Array:
    knots = [0.0]
    while knots[-1] < bands.centres[-1]:
        knots.append(max(knots[-1] + KNOT_HERTZ, knots[-1] * KNOT_RATIO))
    return triangles(bands.centres, np.array(knots)) * bands.widths.astype(np.float32)


def slow_changes(frames: int, hop_seconds: float) -> Array:
    spans = max(1, min(frames - 1, round(frames * hop_seconds / KNOT_SECONDS)))
    return triangles(np.arange(frames), np.linspace(0, frames - 1, spans + 1))


class WindowedNMF:
    """Starts each window from the templates of the last."""

    def __init__(self, settings: NMFSettings, bands: Bands, hop_seconds: float) -> None:
        self._settings, self._bands, self._hop_seconds = settings, bands, hop_seconds
        self._smooth = round((settings.broadband or 0) * settings.components)
        self._random = np.random.default_rng(settings.seed)
        self._templates: Array | None = None

    def decompose(self, levels: Array) -> Array:
        """From (band, frame) to each component's part of the model: (component, band, frame)."""
        settings, levels = self._settings, np.ascontiguousarray(levels)
        if not (scale := levels.mean()):
            return np.zeros((settings.components, *levels.shape), np.float32)
        frames = levels.shape[1]
        templates, activations = factorise(
            levels / scale,
            self._start(frames),
            settings.beta,
            settings.iterations,
            *self._constraints(frames),
        )
        self._templates = templates / templates.mean(axis=1, keepdims=True)
        activations *= np.float32(np.clip(scale, 1e-20, 1e20))  # at any level, the parts must fit float32
        return templates[:, :, None] * activations[:, None]

    def _start(self, frames: int) -> Factors:
        count, widths = self._settings.components, self._bands.widths
        templates = self._random.uniform(0.5, 1.5, (count, len(widths))) * widths / widths.mean()
        if self._templates is None:  # from a flat start, cymbals can draw every smooth spectrum off the kick
            low_pass = 0.01 + 10 / (1 + (self._bands.centres / KICK_HERTZ) ** 4)
            templates[: round(KICK_SHARE * self._smooth)] *= low_pass
        else:
            templates = self._templates + FRESH * templates
        return Factors(templates, self._random.uniform(0.5, 1.5, (count, frames)) / count)

    def _constraints(self, frames: int) -> tuple[BasisConstraint, ...]:
        if self._settings.broadband is None:
            return ()
        return (
            BasisConstraint(slice(self._smooth), smooth_spectra(self._bands)),
            BasisConstraint(slice(self._smooth, None), slow_changes(frames, self._hop_seconds)),
        )
