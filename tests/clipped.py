"""Clipped signals whose clean form is known."""

import numpy as np
import soundfile

from flowbss.example import TALKERS


def voices(seconds=3):
    """The example's two: (voice, sample), each with a peak of 0.5."""
    audio = soundfile.read(TALKERS, 16000 * seconds, 16000, dtype="float32")[0].T
    return 0.5 * audio / np.abs(audio).max(axis=1, keepdims=True)


def clip(audio, share):
    """The audio with this share of its samples clipped, and their marks."""
    level = np.float32(np.quantile(np.abs(audio), 1 - share))
    audio = audio.astype(np.float32).clip(-level, level)
    return audio, (np.sign(audio) * (np.abs(audio) == level)).astype(np.int8)


def pan(degrees):
    return np.array([np.cos(np.radians(degrees)), np.sin(np.radians(degrees))])


def sines(count, samples=2048):
    n, k = np.arange(samples), np.arange(count)[:, None]
    return np.sin((0.05 + 0.083 * k) * n + k) + 0.3 * np.sin((1.1 + 0.17 * k) * n)


def in_turns(sources):
    count, samples = sources.shape
    return sources * (np.arange(samples) * count // samples == np.arange(count)[:, None])


def sometimes_alone(sources, share, seed=0):
    rng, (count, samples) = np.random.default_rng(seed), sources.shape
    speakers = rng.integers(count, size=samples)
    return sources * ((rng.uniform(size=samples) > share) | (speakers == np.arange(count)[:, None]))


def sdr(clean, estimate):
    return 10 * np.log10(np.square(clean).sum() / np.square(clean - estimate).sum())
