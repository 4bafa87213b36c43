import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from flowbss.separation.panned.pan_angles import find_directions, pan_gains, turn
from flowbss.separation.panned.stereo_wiener import split


def patchy(count, seed=0):
    """Spectra whose level changes widely from one patch of points to the next."""
    rng = np.random.default_rng(seed)
    levels = (rng.uniform(size=(count, 16, 24)) ** 8).repeat(4, axis=1).repeat(4, axis=2)
    return levels * (rng.normal(size=levels.shape) + 1j * rng.normal(size=levels.shape))


def panned(angles, sources):
    return np.tensordot(pan_gains(angles), sources, 1).astype(np.complex64)


@given(st.integers(1, 4), st.integers(-90, 90), st.integers(-20, 20), st.integers(0, 99))
def test_directions_are_found_all_round_the_circle_at_any_level(count, first, exponent, seed):
    angles = np.radians(first + 45 * np.arange(count))
    found, strengths = find_directions(panned(angles, patchy(count, seed) * 10.0**exponent), count)
    assert np.degrees(np.abs(turn(angles[:, None], found)).min(axis=1)).max() < 0.3
    assert (np.diff(strengths) <= 0).all()


def test_no_directions_are_invented():
    assert len(find_directions(panned(np.radians([20, 70]), patchy(2)), 5)[0]) == 2
    assert len(find_directions(np.zeros((2, 9, 9), np.complex64), 2)[0]) == 0


@given(st.integers(2, 6), st.integers(-90, 90), st.integers(-20, 20))
def test_split_sources_give_back_both_channels(count, first, exponent):
    angles = np.radians(first + 25 * np.arange(count))
    mixture = panned(angles, patchy(count) * 10.0**exponent)
    mixture[:, :, :10] = 0
    np.testing.assert_allclose(
        panned(angles, split(mixture, angles, 8)), mixture, atol=10.0 ** (exponent - 4)
    )


def test_sources_that_never_overlap_are_split_exactly():
    angles, sources = np.radians([0, 45, 90, 135]), patchy(4)
    sources *= np.arange(96) // 12 == 2 * np.arange(4)[:, None, None]
    np.testing.assert_allclose(split(panned(angles, sources), angles, 8), sources, atol=1e-3)
