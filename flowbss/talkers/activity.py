"""How much of each frame belongs to each of some known talkers."""

import numpy as np

from flowbss.arrays import Array, Spectra
from flowbss.enhancement.noise import NoiseWhitened
from flowbss.numerics.grid import Grid
from flowbss.separation.masks.guided_cacgmm import GuidedMixture

ROUNDS = 4


def talker_shares(band: Spectra, covariances: Array, grid: Grid) -> Array:
    """(talker, frame): the share of the bins in which a talker prevails and stands above the noise.

    The talkers' covariances are held, so one who is absent from these frames cannot drift to another's place.
    """
    shares, known = np.zeros((len(covariances), band.shape[2]), np.float32), covariances.any(axis=(1, 2, 3))
    if not band.any():
        return shares
    white = NoiseWhitened(band, grid)
    model = GuidedMixture(
        white, white.from_microphones(covariances[known]), np.ones((known.sum(), white.frames))
    )
    for _ in range(ROUNDS):
        model.classify()
    shares[known] = (model.posteriors[:-1] * white.presence()).mean(axis=2)
    return shares
