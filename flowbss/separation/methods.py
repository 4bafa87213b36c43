"""From spectra to demixing filters and sources, by the method that the settings name."""

import numpy as np

from flowbss.arrays import Array, Matrices, Spectra
from flowbss.numerics.spectra import apply_filters, by_frame
from flowbss.screening.spectrum_survey import spectral_flaws
from flowbss.separation.demixing.demixer import Demixer
from flowbss.separation.demixing.settings import Settings, channels_needed, components_kept
from flowbss.separation.ica.complex_ica import complex_ica, refine
from flowbss.separation.iva.auxiva import auxiva
from flowbss.separation.iva.fast_iva import fast_iva
from flowbss.separation.iva.fast_mnmf import FastMNMF
from flowbss.separation.iva.ilrma import ilrma
from flowbss.separation.iva.natural_iva import natural_iva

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
    """A mask over frames that is False for digital silence, which would bias the statistics."""
    floats = by_frame(spectra).view(np.float32)
    peaks = floats.max(axis=2).max(axis=0) - floats.min(axis=2).min(axis=0)
    return peaks > SILENCE * peaks.max()


def _only(spectra: Spectra, keep: Array) -> Spectra:
    frames = by_frame(spectra)
    return (frames if keep.all() else frames.compress(keep, axis=1)).swapaxes(1, 2)


def _initial_demixer(spectra: Spectra, settings: Settings, start: Matrices | None) -> Demixer:
    sources = min(settings.sources, len(spectra))
    channels = len(spectra) if settings.method in USE_SPARE_CHANNELS else sources
    demixer = Demixer(spectra, sources, size=components_kept(channels, spectra.shape[2], sources))
    if start is not None:
        demixer.start_from(start)
    elif len(spectra) == sources:
        demixer.start_from_microphones()
    elif settings.method in ("FastIVA", "IVA"):  # principal components may leave whole bands swapped
        demixer.start_from(
            np.eye(sources, len(spectra), dtype=np.complex64)[..., None].repeat(demixer.bins, 2)
        )
    if start is None and settings.method == "IVA":  # its small steps are slow to pull close microphones apart
        demixer.decorrelate(demixer.filters)
    return demixer


def learn(
    spectra: Spectra, settings: Settings, start: Matrices | None = None
) -> tuple[Matrices, list[float]]:
    """A linear method's (source, microphone, bin) filters for spectra with no silent frame, and the cost
    after each iteration."""
    demixer = _initial_demixer(spectra, settings, start)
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
    Dead and copied channels are left out if enough others remain, and their filters are zero.
    """
    useful = _useful_channels(mixture, keep, channels_needed(settings.method, settings.sources))
    if start is not None:
        start = start[:, useful] if len(start) == min(settings.sources, len(useful)) else None
    if len(useful) == len(mixture):
        return _solve(mixture, keep, settings, start)
    sources, found, costs = _solve(by_frame(mixture)[useful].swapaxes(1, 2), keep, settings, start)
    filters = np.zeros((len(found), *mixture.shape[:2]), np.complex64)
    filters[:, useful] = found
    return sources, filters, costs


def _useful_channels(mixture: Spectra, keep: Array, needed: int) -> list[int]:
    """The channels that are neither dead nor copies, or all of them if too few would remain.

    A useless channel would count as a spare one, and prevent the start from the microphones.
    """
    channels = range(len(mixture))
    flaws = spectral_flaws(by_frame(mixture), keep) if len(channels) > needed else {}
    return [each for each in channels if each not in flaws or len(channels) - len(flaws) < needed]


def _solve(
    mixture: Spectra, keep: Array, settings: Settings, start: Matrices | None
) -> tuple[Spectra, Matrices, list[float]]:
    sounding = _only(mixture, keep)
    if settings.method in LINEAR:
        filters, costs = learn(sounding, settings, start)
        return apply_filters(filters, mixture), filters, costs
    model = FastMNMF(sounding, _initial_demixer(sounding, settings, start), settings)
    return model.sources(mixture, keep), model.filters[: settings.sources], model.costs
