import numpy as np

from flowbss.enhancement.noise import NoiseWhitened
from flowbss.numerics.grid import Grid
from flowbss.separation.masks.sliding_cacgmm import SlidingMixture

GRID = Grid(0.02, 100.0)


def test_talkers_who_end_up_in_each_other_s_places_keep_their_classes():
    rng, frames, bins = np.random.default_rng(0), 2000, 16
    owners = rng.integers(3, size=frames // 5).repeat(5)  # 2 is a pause
    angles = np.pi * (np.linspace(0, 1, frames) + owners)
    sound = (rng.normal(size=(bins, frames)) + 1j * rng.normal(size=(bins, frames))) * (owners < 2)
    spectra = np.array([sound, sound * np.exp(1j * angles)]) + 0.01 * rng.normal(size=(2, bins, frames))
    truth = (owners == np.arange(2)[:, None])[..., None] * np.ones(bins)
    start = 0.4 + 0.2 * truth + 0.1 * (owners == 2)[:, None]
    model = SlidingMixture(NoiseWhitened(spectra.astype(np.complex64), GRID), start, GRID)
    for _ in range(6):
        model.iterate(frames=3, bins=5)
    assert model.posteriors[:-1][truth > 0].mean() > 0.9
