"""Telling drums from pitched sound by features of a component's spectrum and activation."""

from typing import NamedTuple

import numpy as np

from flowbss.arrays import Array
from flowbss.separation.music.bands import Bands

PARTIAL_HERTZ, PARTIAL_SHARE = 35.0, 0.04  # a partial is narrower than this, or this share of its frequency
HIT_SECONDS = 0.05


class Features(NamedTuple):
    """Each is 0 to 1, for each component."""

    entropy: Array  # of the spectrum, against that of a flat one
    sparsity: Array  # of the activation: 0 if it is constant, 1 if it is a single frame
    harmonicity: Array  # the share of the spectrum that stands above its surroundings
    smoothness: Array  # the share of the activation that is still there a hit's length later


WEIGHTS, BIAS = np.array([2.0, 2.0, -16.0, -16.0]), 12.0
"""The log odds of a drum, from the features. Chosen on synthesized songs."""


def features(parts: Array, bands: Bands, hop_seconds: float) -> Features:
    """`parts` is (component, band, frame)."""
    parts = np.ascontiguousarray(parts)
    spectra, activations = _shares(parts.sum(axis=2)), _shares(parts.sum(axis=1))
    frames = activations.shape[1]
    half_width = np.maximum(PARTIAL_HERTZ, PARTIAL_SHARE * bands.centres)
    near = abs(bands.centres[:, None] - bands.centres) <= half_width
    surroundings = spectra @ near * bands.widths / (bands.widths @ near)
    lag = max(1, round(HIT_SECONDS / hop_seconds))
    return Features(
        entropy=-(spectra * np.log(spectra)).sum(axis=1) / np.log(max(2, len(bands.widths))),
        sparsity=1 - 1 / np.sqrt(frames * np.square(activations).sum(axis=1)),
        harmonicity=np.maximum(spectra - surroundings, 0).sum(axis=1),
        smoothness=np.minimum(activations, np.roll(activations, lag, axis=1)).sum(axis=1),
    )


def _shares(rows: Array) -> Array:
    rows = np.maximum(rows, 1e-100, dtype=np.float64)
    return rows / rows.sum(axis=1, keepdims=True)


def drum_shares(found: Features) -> Array:
    """How much of each component goes to the drums. A doubtful one is split, which errs less than a guess."""
    return 1 / (1 + np.exp(-(WEIGHTS @ np.array(found) + BIAS)))


def drums_and_pitched(parts: Array, bands: Bands, hop_seconds: float) -> Array:
    """From (component, band, frame) to (2, band, frame), with the same sum."""
    parts = np.ascontiguousarray(parts)
    shares = drum_shares(features(parts, bands, hop_seconds))
    return np.tensordot(np.array([shares, 1 - shares], np.float32), parts, axes=1)
