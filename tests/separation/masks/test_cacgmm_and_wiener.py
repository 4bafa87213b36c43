import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from mixtures import gain, noise, spectral_scene

from flowbss.separation.masks.cacgmm import WindowedClustering, cluster_masks
from flowbss.separation.masks.multichannel_wiener import wiener_filtered
from flowbss.separation.permutation.by_delay import DelayAligner

FREQUENCIES = np.linspace(0, 8000, 129)


def delayed(sources, channels):
    """(source, channel, bin) mixing with delays alone."""
    delays = np.linspace(-2e-4, 2e-4, sources)[:, None] * np.arange(channels)
    return np.exp(-2j * np.pi * delays[:, :, None] * FREQUENCIES)


def scattered(sources, channels):
    """Mixing that no delay describes."""
    return noise(sources, channels, 2 * len(FREQUENCIES), seed=5).view(np.complex64)


def panned(sources, channels):
    angles = np.linspace(0.2, 1.4, sources)[:, None, None]
    return np.cos(angles - np.linspace(0, np.pi / 2, channels)[:, None]) + 0 * FREQUENCIES


def owned(mixing, owners):
    """A mixture in which each (bin, frame) point holds only its owner, and the true masks."""
    masks = np.broadcast_to(owners == np.arange(len(mixing))[:, None, None], (len(mixing), 129, 150))
    dry = noise(*masks.shape[:2], 300).view(np.complex64) * masks
    hiss = 1e-3 * noise(mixing.shape[1], 129, 300, seed=1).view(np.complex64)
    mixture = np.einsum("kmf,kft->mft", mixing, dry) + hiss
    return mixture.astype(np.complex64), masks.swapaxes(1, 2).astype(np.float32)


def agreement(masks, truth):
    """For the worst source, the mean of its best mask over the points that it owns."""
    return (np.einsum("itf,jtf->ij", truth, masks).max(axis=1) / truth.sum(axis=(1, 2))).min()


@pytest.mark.parametrize("mixing", [delayed, scattered, panned])
@pytest.mark.parametrize(("sources", "channels"), [(3, 2), (4, 3), (3, 10)])
def test_clustering_finds_the_owner_of_each_point(mixing, sources, channels):
    owners = np.random.default_rng(0).integers(sources, size=150)
    mixture, truth = owned(mixing(sources, channels), owners)
    assert agreement(cluster_masks(mixture, sources, FREQUENCIES), truth) > 0.75


def test_delays_align_bins_whose_activities_have_nothing_in_common():
    rng = np.random.default_rng(0)
    mixture, truth = owned(delayed(3, 2), rng.integers(3, size=(129, 150)))
    shuffled = np.take_along_axis(truth, rng.random((3, 1, 129)).argsort(axis=0), axis=0)
    order = DelayAligner(mixture.swapaxes(1, 2), FREQUENCIES, np.ones(129) / 129).order(shuffled)
    aligned = np.take_along_axis(shuffled, order.T[:, None], axis=0)
    unwrapped = slice(4, 38)  # higher up, two talkers' phases can coincide
    assert agreement(aligned[..., unwrapped], truth[..., unwrapped]) > 0.8  # chance is a third


def test_the_filter_beats_the_best_mask_and_improves_on_a_poor_guide():
    mixture, truth = spectral_scene(3, 2)
    power = np.abs(truth) ** 2
    masked = gain(truth, power / power.sum(axis=0) * mixture[0], mixture)
    assert gain(truth, wiener_filtered(mixture, truth.astype(np.complex64), 8), mixture) > masked + 3

    envelopes = np.sqrt(power.mean(axis=1, keepdims=True))
    poor = (envelopes / envelopes.sum(axis=0) * mixture[0]).astype(np.complex64)
    at_once, fitted = (gain(truth, wiener_filtered(mixture, poor, rounds), mixture) for rounds in (0, 8))
    assert gain(truth, poor, mixture) + 2 < at_once < fitted


def test_with_one_channel_the_filter_starts_as_the_wiener_mask():
    mixture, guide = noise(1, 20, 60).view(np.complex64), noise(3, 20, 60, seed=1).view(np.complex64)
    masks = np.abs(guide) ** 2 / (np.abs(guide) ** 2).sum(axis=0)
    np.testing.assert_allclose(wiener_filtered(mixture, guide, 0), masks * mixture, atol=5e-3)


SPOILERS = {
    "nothing": lambda x: x,
    "silence": lambda x: 0 * x,
    "silent frames": lambda x: x * (np.arange(x.shape[2]) % 7 < 3),
    "one frame": lambda x: x * (np.arange(x.shape[2]) == 2),
    "empty bands": lambda x: x * (np.arange(x.shape[1]) < 5)[:, None],
    "copies": lambda x: x[[0] * len(x)],
    "dead first": lambda x: x * (np.arange(len(x)) > 0)[:, None, None],
    "dead others": lambda x: x * (np.arange(len(x)) == 0)[:, None, None],
    "one peak": lambda x: x * np.where(np.arange(x.shape[2]) == 1, 1, 1e-9).astype(np.float32),
}


@pytest.mark.parametrize("spoil", SPOILERS.values(), ids=SPOILERS)
@settings(max_examples=8)
@given(st.integers(1, 6), st.integers(2, 9), st.integers(-20, 15), st.sampled_from(list(SPOILERS)))
def test_sources_sum_to_the_first_channel_whatever_the_input(spoil, sources, channels, level, spoilt_guide):
    mixture = spoil(noise(channels, 19, 24).view(np.complex64)) * np.float32(10.0**level)
    guide = SPOILERS[spoilt_guide](noise(sources, 19, 24, seed=1).view(np.complex64))
    mixture.flags.writeable = guide.flags.writeable = False
    clustered = WindowedClustering(sources, FREQUENCIES[:19]).separate(mixture)
    for found in (clustered, wiener_filtered(mixture, guide, 8)):
        assert (found.shape, found.dtype) == (guide.shape, np.complex64)
        np.testing.assert_allclose(found.sum(axis=0), mixture[0], atol=1e-4 * 10.0**level, equal_nan=False)
        assert np.abs(found).max() <= 10 * np.abs(mixture).max()
