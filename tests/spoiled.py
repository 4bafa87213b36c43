"""Ways in which people's recordings differ from a clean one."""

import warnings

import numpy as np
from mixtures import RATE, noise
from scipy.ndimage import uniform_filter1d

import flowbss


def delayed(samples, count):
    return np.pad(samples, (count, 0))[: len(samples)]


def tone(hertz, samples, channels=1, level=1.0):
    """With a gain and a phase of its own in each channel."""
    turns = 2 * np.pi * hertz * np.arange(samples) / RATE + np.arange(channels)[:, None]
    return level * np.sqrt(2) * np.sin(turns) * np.linspace(1, 0.6, channels)[:, None]


def bang(shape, at, level, decay=40):
    since = np.arange(shape[1]) / RATE - at
    return level * np.exp(-decay * since.clip(0)) * (since >= 0) * noise(*shape, seed=5)


def processed(microphones, late=600):
    """A device's beam, with automatic gain control."""
    beam = microphones.mean(axis=0)
    level = np.sqrt(uniform_filter1d(beam**2, RATE // 4).clip(0) + 1e-3 * beam.var())
    return delayed(beam * np.sqrt(beam.std() / level), late)


def sweep(samples):
    seconds = np.arange(samples) / RATE
    return 0.3 * np.sin(2 * np.pi * 220 * seconds * (1 + seconds / 3)) + 0.05 * noise(samples, seed=8)


def with_warnings(function, *args, **options):
    """The result, and the words of each warning."""
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", flowbss.FlowbssWarning)
        return function(*args, **options), [str(each.message) for each in caught]
