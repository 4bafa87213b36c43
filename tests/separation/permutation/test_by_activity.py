import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from mixtures import spectral_scene

from flowbss.numerics.spectra import reorder
from flowbss.separation.permutation.by_activity import PermutationAligner, global_order, neighbour_order

FREQUENCIES = np.linspace(0, 8000, 129)


def shuffled(count, seed, frames=300):
    truth = spectral_scene(count, count, len(FREQUENCIES), frames, seed)[1].astype(np.complex64)
    truth /= np.abs(truth).mean(axis=2, keepdims=True)
    shuffle = np.random.default_rng(seed).permuted(np.tile(np.arange(count), (len(FREQUENCIES), 1)), axis=1)
    return np.take_along_axis(truth, shuffle.T[:, :, None], axis=0), shuffle


@pytest.mark.parametrize("count", [2, 3, 4, 6])
@pytest.mark.parametrize("solve", [neighbour_order, lambda sources: global_order(sources, FREQUENCIES)])
@given(st.integers(0, 12))
def test_a_random_shuffle_of_the_bins_is_undone(solve, count, seed):
    sources, shuffle = shuffled(count, seed)
    restored = np.take_along_axis(shuffle, solve(sources), axis=1)
    assert (restored == restored[0]).all()


def test_a_corrupt_band_does_not_swap_the_bins_above_it():
    sources, shuffle = shuffled(2, 0)
    sources[:, 60:64] = 0
    restored = np.delete(
        np.take_along_axis(shuffle, global_order(sources, FREQUENCIES), axis=1), np.s_[60:64], 0
    )
    assert (restored == restored[0]).all()


def test_sources_keep_their_outputs_from_window_to_window():
    sources, _ = shuffled(3, 1, frames=1500)
    aligner = PermutationAligner("Global", FREQUENCIES)
    found = np.concatenate([aligner.align(window) for window in np.split(sources, 5, axis=2)], axis=2)
    whole = reorder(sources, global_order(sources, FREQUENCIES))
    assert all(any(np.array_equal(output, source) for source in whole) for output in found)
