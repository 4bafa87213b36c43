"""How much of each frame belongs to each of some known talkers."""

from functools import partial

import numpy as np

from flowbss.arrays import Array, Spectra, has_sound
from flowbss.enhancement.noise import NoiseWhitened
from flowbss.enhancement.noise_changes import by_stretch
from flowbss.numerics.grid import Grid
from flowbss.separation.masks.guided_cacgmm import GuidedMixture
from flowbss.talkers.census import People

ROUNDS = 4


def talker_shares(band: Spectra, people: People, grid: Grid) -> Array:
    """(talker, frame): the share of the bins in which a talker prevails and stands above the noise.

    The seats' covariances are held, so one who is absent from these frames cannot drift to another's place.
    """
    shares = np.zeros((people.count, band.shape[2]), np.float32)
    if has_sound(band):
        np.add.at(
            shares, people.owners, by_stretch(partial(_seat_shares, people.covariances, grid), grid, band)
        )
    return shares


def _seat_shares(covariances: Array, grid: Grid, band: Spectra) -> Array:
    white = NoiseWhitened(band, grid)
    model = GuidedMixture(
        white, white.from_microphones(covariances), np.ones((len(covariances), white.frames))
    )
    for _ in range(ROUNDS - 1):
        model.classify()
    return np.vecdot(model.masks(), white.presence()) / white.bins
