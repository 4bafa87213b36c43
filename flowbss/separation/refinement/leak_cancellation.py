"""Cancelling what is left of each source in the others, with long filters judged on short frames.

A filter must be as long as the room's echo. But frames that long smear over the pauses between syllables,
and those pauses are where a leak shows. So the likelihood is taken on short frames, and its gradient is
carried through the time domain to the long ones. What is taken out of one source is given back to the
source that it came from, so their sum never changes.
"""

import numpy as np

from flowbss.arrays import Array, Audio, Matrices, Spectra
from flowbss.numerics.spectra import apply_filters, by_frame
from flowbss.numerics.statistics import correlations, local_weights, regression
from flowbss.separation.demixing.settings import MOST_COMPONENTS
from flowbss.transforms.frames import fast_length
from flowbss.transforms.stft import STFT

FLOOR = 1e-2  # of a bin's mean power
LARGEST_STEP = 0.3  # of the source that it changes
FEWEST_LENGTHS = 5  # a filter learned from fewer times its own length fits chance


def cancel_leaks(mixture: Audio, sources: Audio, filter_length: int, frame: int, iterations: int) -> Audio:
    """Filter the mixture, starting as near to `sources` as can be. The results sum to its first channel."""
    peak, samples = float(np.abs(mixture).max()), mixture.shape[1]
    if not peak or len(sources) == 1:
        return sources * (peak > 0)
    length = fast_length(max(frame, min(filter_length, samples // FEWEST_LENGTHS)))
    long, short = STFT(length, length // 3, "HANNING", length), STFT(frame, frame // 2, "CONJ", frame)
    spectra = _nearest_linear(long.analyse(_few(mixture, len(sources)) / peak), long.analyse(sources / peak))
    whole = short.analyse(mixture[:1] / peak)
    for _ in range(iterations):
        others = short.analyse(long.synthesise(spectra[1:], samples))  # the first is what they leave
        scores, curvatures = _judge(np.concatenate([whole - others.sum(axis=0), others]))
        pull = correlations(long.analyse(short.synthesise(scores, samples)), spectra)
        spectra = apply_filters(_transfers(pull, curvatures, _energies(spectra)), spectra)
    return peak * long.synthesise(spectra, samples)


def _few(mixture: Audio, sources: int) -> Audio:
    most = max(sources, MOST_COMPONENTS)
    return mixture if len(mixture) <= most else mixture[np.arange(most) * len(mixture) // most]


def _nearest_linear(mixture: Spectra, sources: Spectra) -> Spectra:
    """What the sources leave of the first channel is shared by their powers."""
    sizes = sources.real**2 + sources.imag**2 + 1e-20
    filters = regression(sources + (mixture[0] - sources.sum(axis=0)) * (sizes / sizes.sum(axis=0)), mixture)
    filters -= (filters.sum(axis=0) - np.eye(len(mixture), 1, dtype=np.float32)) / len(filters)
    return apply_filters(filters, mixture)


def _energies(spectra: Spectra) -> Array:
    floats = by_frame(spectra).view(np.float32)
    squares = np.einsum("ktf,ktf->kf", floats, floats)
    return squares[:, ::2] + squares[:, 1::2] + 1e-20


def _judge(spectra: Spectra) -> tuple[Spectra, Array]:
    """Each source over its variance, and (i, j, bin): i's mean inverse variance where j sounds."""
    powers = np.square(np.abs(by_frame(spectra)))
    weights = local_weights(powers, 1, FLOOR)
    curvatures = (np.einsum("itf,jtf->ijf", weights, powers) + 1e-20) / (powers.sum(axis=1) + 1e-20)
    return spectra * weights.swapaxes(1, 2), curvatures


def _transfers(pull: Matrices, curvatures: Array, energies: Array) -> Matrices:
    """A Newton step for the leak of each source j in each other source i, as a matrix that moves it back."""
    places = np.linspace(0, curvatures.shape[2] - 1, energies.shape[1])
    known = np.arange(curvatures.shape[2])
    fine = np.array([[np.interp(places, known, each) for each in row] for row in curvatures], np.float32)
    leaks = pull / (fine * energies)
    leaks /= np.maximum(1, np.abs(leaks) * (np.sqrt(energies) / np.sqrt(energies[:, None])) / LARGEST_STEP)
    own = np.arange(len(leaks))
    leaks[own, own] -= 1 + leaks.sum(axis=0)
    return -leaks
