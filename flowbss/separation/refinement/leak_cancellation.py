"""Cancelling residual crosstalk between separated sources, with long filters fitted on short frames.

A filter must be as long as the room's reverberation. But frames that long smear over the pauses between
syllables, where crosstalk (a leak) shows best. So the likelihood is evaluated on short frames, and its
gradient is carried through the time domain to the long ones. What is subtracted from one output is added to
the source that it came from, so the sum of the outputs never changes.
"""

import numpy as np

from flowbss.arrays import Array, Audio, Matrices, Spectra
from flowbss.limits import MOST_COMPONENTS
from flowbss.numerics.spectra import apply_filters, by_frame
from flowbss.numerics.statistics import correlations, local_weights, regression
from flowbss.transforms.frames import fast_length
from flowbss.transforms.stft import STFT

FLOOR = 1e-2  # of a bin's mean power
LARGEST_STEP = 0.3  # relative to the level of the source that the step changes
FEWEST_LENGTHS = 5  # a filter overfits unless the signal is this many times as long


def cancel_leaks(mixture: Audio, sources: Audio, filter_length: int, frame: int, iterations: int) -> Audio:
    """Linearly filter the (channel, sample) mixture, starting from the best fit to (source, sample)
    `sources`.

    The results sum to the first channel. `filter_length` and `frame` are in samples.
    """
    peak, samples = float(np.abs(mixture).max()), mixture.shape[1]
    if not peak or len(sources) == 1:
        return sources * (peak > 0)
    length = fast_length(max(frame, min(filter_length, samples // FEWEST_LENGTHS)))
    long, short = STFT(length, length // 3, "HANNING", length), STFT(frame, frame // 2, "CONJ", frame)
    spectra = _nearest_linear(
        long.analyse(_channel_subset(mixture, len(sources)) / peak), long.analyse(sources / peak)
    )
    whole = short.analyse(mixture[:1] / peak)
    for _ in range(iterations):
        others = short.analyse(long.synthesise(spectra[1:], samples))  # source 1 is the remainder
        scores, curvatures = _scores_and_curvatures(np.concatenate([whole - others.sum(axis=0), others]))
        gradient = correlations(long.analyse(short.synthesise(scores, samples)), spectra)
        spectra = apply_filters(_newton_update(gradient, curvatures, _energies(spectra)), spectra)
    return peak * long.synthesise(spectra, samples)


def _channel_subset(mixture: Audio, sources: int) -> Audio:
    most = max(sources, MOST_COMPONENTS)
    return mixture if len(mixture) <= most else mixture[np.arange(most) * len(mixture) // most]


def _nearest_linear(mixture: Spectra, sources: Spectra) -> Spectra:
    """The least-squares fit of the sources by filters on the mixture, made to sum to the first channel.

    Whatever the sources lack of that channel is first divided among them in proportion to their powers.
    """
    powers = sources.real**2 + sources.imag**2 + 1e-20
    filters = regression(
        sources + (mixture[0] - sources.sum(axis=0)) * (powers / powers.sum(axis=0)), mixture
    )
    filters -= (filters.sum(axis=0) - np.eye(len(mixture), 1, dtype=np.float32)) / len(filters)
    return apply_filters(filters, mixture)


def _energies(spectra: Spectra) -> Array:
    floats = by_frame(spectra).view(np.float32)
    squares = np.einsum("ktf,ktf->kf", floats, floats)
    return squares[:, ::2] + squares[:, 1::2] + 1e-20


def _scores_and_curvatures(spectra: Spectra) -> tuple[Spectra, Array]:
    """The score function y / variance of each source, and the curvatures (i, j, bin) of the likelihood.

    A curvature is the mean inverse variance of source i, weighted by the power of source j.
    """
    powers = np.square(np.abs(by_frame(spectra)))
    weights = local_weights(powers, 1, FLOOR)
    curvatures = (np.einsum("itf,jtf->ijf", weights, powers) + 1e-20) / (powers.sum(axis=1) + 1e-20)
    return spectra * weights.swapaxes(1, 2), curvatures


def _newton_update(gradient: Matrices, curvatures: Array, energies: Array) -> Matrices:
    """Matrices (i, j, bin) that move the leak of source j in source i back to j, by one Newton step."""
    places = np.linspace(0, curvatures.shape[2] - 1, energies.shape[1])
    known = np.arange(curvatures.shape[2])
    fine = np.array([[np.interp(places, known, each) for each in row] for row in curvatures], np.float32)
    leaks = gradient / (fine * energies)
    leaks /= np.maximum(1, np.abs(leaks) * (np.sqrt(energies) / np.sqrt(energies[:, None])) / LARGEST_STEP)
    own = np.arange(len(leaks))
    leaks[own, own] -= 1 + leaks.sum(axis=0)
    return -leaks
