"""A conversation in an echoing room, and what recorders with clocks of their own make of it."""

from functools import cache

import numpy as np
import soxr
from scipy.signal import oaconvolve

RATE = 8000
DELAYS = np.array([[0, 40, 16], [24, 0, 48], [32, 8, 0]])  # (talker, microphone), in samples


@cache
def voices(seconds=24, seed=0):
    """(talker, sample): bursts of noise, like syllables, in turns of 3 s. The first talker is loudest."""
    rng = np.random.default_rng(seed)
    syllables = (rng.random(seconds * 8) ** 3).repeat(RATE // 8)
    turns = np.concatenate([rng.permutation(3) for _ in range(seconds)])[: seconds // 3].repeat(3 * RATE)
    gains = np.array([[0.1], [0.04], [0.04]])
    return gains * (turns == np.arange(3)[:, None]) * syllables * rng.normal(size=seconds * RATE)


@cache
def table(seconds=24, seed=0):
    """(microphone, sample), in step."""
    rng = np.random.default_rng([seed, 1])
    responses = 0.05 * rng.normal(size=(3, 3, 1200)) * np.exp(-np.arange(1200) / 300)
    np.put_along_axis(responses, DELAYS[..., None], 1, axis=2)
    heard = oaconvolve(voices(seconds, seed)[:, None], responses, axes=2).sum(0)[:, : seconds * RATE]
    return (heard + rng.normal(0, 3e-4, heard.shape)).astype(np.float32)


def recorded(sound, start=0.0, ppm=0.0, rate=RATE):
    """By a recorder that starts so many seconds late, and whose clock is so fast."""
    lead = np.random.default_rng(100).normal(0, 3e-4, max(0, round(-start * RATE)))
    sound = np.r_[lead, sound[max(0, round(start * RATE)) :]].astype(np.float32)
    return soxr.resample(sound, RATE, rate * (1 + ppm * 1e-6)) if ppm or rate != RATE else sound
