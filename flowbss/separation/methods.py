"""From spectra to demixing filters, by the method that the settings name."""

import numpy as np

from flowbss.arrays import Array, Matrices, Spectra
from flowbss.separation.auxiva import auxiva
from flowbss.separation.complex_ica import complex_ica, refine
from flowbss.separation.demixer import Demixer, by_frame
from flowbss.separation.fast_iva import fast_iva
from flowbss.separation.natural_iva import natural_iva
from flowbss.separation.settings import Settings

METHODS = {"FastIVA": fast_iva, "IVA": natural_iva, "AuxIVA": auxiva, "ComplexICA": complex_ica}
MOST_COMPONENTS = 8  # time grows with the square of this, and weaker directions hold little but noise
SILENCE = 1e-6  # of the loudest frame's peak


def sounding(spectra: Spectra) -> Spectra:
    """Without the frames of digital silence, which say nothing and would drag the scale along."""
    frames = by_frame(spectra)
    floats = frames.view(np.float32)
    peaks = floats.max(axis=2).max(axis=0) - floats.min(axis=2).min(axis=0)
    keep: Array = peaks > SILENCE * peaks.max()
    return (frames if keep.all() else frames.compress(keep, axis=1)).swapaxes(1, 2)


def learn(
    spectra: Spectra, settings: Settings, start: Matrices | None = None
) -> tuple[Matrices, list[float]]:
    """(source, microphone, bin) filters for `sounding` spectra, and the cost after each iteration."""
    spare = min(len(spectra), MOST_COMPONENTS) if settings.method == "AuxIVA" else 0
    demixer = Demixer(spectra, settings.sources, size=max(settings.sources, spare))
    if start is not None:
        demixer.start_from(start)
    elif len(spectra) == settings.sources:
        demixer.start_from_microphones()
        if settings.method == "IVA":  # small steps take too long to pull close microphones apart
            demixer.decorrelate(demixer.filters)
    costs = settings.until_converged(METHODS[settings.method](demixer, settings))
    if settings.method == "ComplexICA":
        refine(demixer, settings.refinements)
    scaled = demixer.projected_back if settings.scaling == "ProjectionBack" else demixer.with_unit_determinant
    return scaled(settings.reference), costs
