import numpy as np
import pytest

from flowbss.numerics.grid import Grid
from flowbss.separation.masks.harmonics import with_low_harmonics

GRID, FREQUENCIES = Grid(0.032, 8.0), 8.0 * np.arange(400)


@pytest.mark.parametrize("swapped", [False, True])
def test_low_bins_in_the_wrong_order_are_mended_and_right_ones_are_kept(swapped):
    pitches = np.random.default_rng(0).uniform(100, 220, (2, 200, 1))
    powers = 1e-3 + 100 * np.cos(np.pi * FREQUENCIES / pitches) ** 20 * (pitches / 2 < FREQUENCIES)
    truth, power = powers / powers.sum(axis=0), powers.sum(axis=0)
    masks = np.where(swapped & (FREQUENCIES < 400), truth[::-1], truth)
    found = with_low_harmonics(masks, power / (power + 1), power, GRID)
    clear = (truth > 0.9) & (powers > 50) & (FREQUENCIES < 400)
    assert (found[clear] > 0.5).mean() > 0.9
    np.testing.assert_array_equal(found[..., 50:], masks[..., 50:])
    np.testing.assert_allclose(found.sum(axis=0), 1)
