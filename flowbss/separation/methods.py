"""From spectra to demixing filters and sources, by the method that the settings name."""

import numpy as np

from flowbss.arrays import Array, Matrices, Spectra
from flowbss.separation.auxiva import auxiva
from flowbss.separation.complex_ica import complex_ica, refine
from flowbss.separation.demixer import Demixer, apply_filters, by_frame
from flowbss.separation.fast_iva import fast_iva
from flowbss.separation.fast_mnmf import FastMNMF
from flowbss.separation.ilrma import ilrma
from flowbss.separation.natural_iva import natural_iva
from flowbss.separation.settings import MOST_COMPONENTS, Settings

LINEAR = {
    "FastIVA": fast_iva,
    "IVA": natural_iva,
    "AuxIVA": auxiva,
    "ComplexICA": complex_ica,
    "ILRMA": ilrma,
}
USE_SPARE_CHANNELS = ("AuxIVA", "ILRMA", "FastMNMF")
SILENCE = 1e-6  # of the loudest frame's peak


def sounding_frames(spectra: Spectra) -> Array:
    """False for the frames of digital silence, which say nothing and would drag the scale along."""
    floats = by_frame(spectra).view(np.float32)
    peaks = floats.max(axis=2).max(axis=0) - floats.min(axis=2).min(axis=0)
    return peaks > SILENCE * peaks.max()


def _only(spectra: Spectra, keep: Array) -> Spectra:
    frames = by_frame(spectra)
    return (frames if keep.all() else frames.compress(keep, axis=1)).swapaxes(1, 2)


def _started(spectra: Spectra, settings: Settings, start: Matrices | None) -> Demixer:
    sources = min(settings.sources, len(spectra))
    spare = min(len(spectra), MOST_COMPONENTS) if settings.method in USE_SPARE_CHANNELS else 0
    demixer = Demixer(spectra, sources, size=max(sources, spare))
    if start is not None:
        demixer.start_from(start)
    elif len(spectra) == sources:
        demixer.start_from_microphones()
        if settings.method == "IVA":  # small steps take too long to pull close microphones apart
            demixer.decorrelate(demixer.filters)
    return demixer


def learn(
    spectra: Spectra, settings: Settings, start: Matrices | None = None
) -> tuple[Matrices, list[float]]:
    """A linear method's (source, microphone, bin) filters for spectra with no silent frame, and the cost
    after each iteration."""
    demixer = _started(spectra, settings, start)
    costs = settings.until_converged(LINEAR[settings.method](demixer, settings))
    if settings.method == "ComplexICA":
        refine(demixer, settings.refinements)
    scaled = demixer.projected_back if settings.scaling == "ProjectionBack" else demixer.with_unit_determinant
    return scaled(), costs


def solve(
    mixture: Spectra, keep: Array, settings: Settings, start: Matrices | None = None
) -> tuple[Spectra, Matrices, list[float]]:
    """Sources, filters and costs by any method, learned from the frames to `keep`.

    The filters serve as another window's `start`. Only those of a linear method give the sources.
    """
    evidence = _only(mixture, keep)
    if settings.method in LINEAR:
        filters, costs = learn(evidence, settings, start)
        return apply_filters(filters, mixture), filters, costs
    model = FastMNMF(evidence, _started(evidence, settings, start), settings)
    return model.sources(mixture, keep), model.filters[: settings.sources], model.costs
