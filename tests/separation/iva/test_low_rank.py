import numpy as np
import pytest
import textbook_low_rank as textbook
from hypothesis import given
from hypothesis import strategies as st
from mixtures import gain, spectral_scene

from flowbss import FlowbssWarning, demix
from flowbss.separation.demixing.settings import Settings
from flowbss.separation.iva.fast_mnmf import initial_model
from flowbss.separation.methods import solve, sounding_frames

METHODS = ["ILRMA", "FastMNMF"]


def low_rank_scene(sources, channels, bins=64, frames=300, seed=0):
    """Sources of two spectra each, from fixed directions; and each source at the first channel."""
    rng = np.random.default_rng(seed)
    power = rng.uniform(size=(sources, bins, 2)) ** 4 @ rng.uniform(size=(sources, 2, frames)) ** 8
    dry = np.sqrt(power + 1e-4) * (rng.normal(size=power.shape) + 1j * rng.normal(size=power.shape))
    mixing = np.exp(1j * np.outer(np.arange(channels), np.linspace(-2, 2, sources)))
    return np.einsum("mn,nft->mft", mixing, dry).astype(np.complex64), dry


def assert_agrees(result, sources, costs):
    assert np.linalg.norm(result.sources - sources) < 2e-3 * np.linalg.norm(sources)
    np.testing.assert_allclose(result.cost[-len(costs) :], costs, atol=2e-3)


@pytest.mark.parametrize(("channels", "bases", "bins"), [(2, 2, 300), (3, 1, 37), (4, 5, 16)])
def test_ilrma_agrees_with_the_textbook(channels, bases, bins):
    mixture, _ = spectral_scene(channels, channels, bins, frames=101)
    result = demix(mixture, "ILRMA", channels, 12, tolerance=0, bases=bases)
    assert_agrees(result, *textbook.ilrma(mixture, 4, 8, bases))


@pytest.mark.parametrize(
    ("sources", "channels", "bases", "bins"), [(2, 2, 8, 270), (3, 3, 3, 37), (5, 2, 2, 9)]
)
def test_fast_mnmf_agrees_with_the_textbook(sources, channels, bases, bins):
    mixture, _ = spectral_scene(channels, channels, bins, frames=101)
    result = demix(mixture, "FastMNMF", sources, 12, tolerance=0, bases=bases)
    assert_agrees(
        result, *textbook.fast_mnmf(mixture, 4, 8, bases, lambda rows: initial_model(rows, sources, 0))
    )


@pytest.mark.parametrize(("sources", "channels"), [(2, 2), (3, 3), (2, 5), (3, 12)])
@pytest.mark.parametrize("method", METHODS)
def test_a_known_mixture_is_separated(method, sources, channels):
    mixture, truth = spectral_scene(sources, channels, frames=600)
    assert gain(truth, demix(mixture, method, sources, 100).sources, mixture) > 15


def test_ilrma_beats_auxiva_on_sources_that_follow_its_model():
    mixture, truth = low_rank_scene(2, 2, frames=100)
    ours, flat = (demix(mixture, each, 2, 100, model="Gauss").sources for each in ("ILRMA", "AuxIVA"))
    assert gain(truth, ours, mixture) > gain(truth, flat, mixture) + 1


def test_fast_mnmf_separates_three_sources_from_two_channels():
    mixture, truth = low_rank_scene(3, 2)
    assert gain(truth, demix(mixture, "FastMNMF", 3, 200).sources, mixture) > 4


@given(st.integers(1, 4), st.integers(0, 3), st.integers(3, 40), st.integers(1, 5), st.integers(0, 99))
def test_ilrma_is_linear_and_its_cost_never_rises(sources, spare, bins, bases, seed):
    mixture, _ = spectral_scene(sources, max(2, sources + spare), bins, seed=seed)
    result = demix(mixture, "ILRMA", sources, 30, tolerance=0, bases=bases, seed=seed)
    assert len(result.cost) == 30
    assert np.diff(result.cost).max() < 2e-5
    assert result.cost[-1] < result.cost[0]
    filtered = (result.filters @ mixture.swapaxes(0, 1)).swapaxes(0, 1)
    np.testing.assert_allclose(filtered, result.sources, atol=1e-4)


@given(st.integers(1, 5), st.integers(2, 10), st.integers(3, 40), st.integers(1, 5), st.integers(0, 99))
def test_fast_mnmf_sums_to_the_first_channel_and_its_cost_falls(sources, channels, bins, bases, seed):
    mixture, _ = spectral_scene(sources, channels, bins, seed=seed)
    result = demix(mixture, "FastMNMF", sources, 15, tolerance=0, bases=bases, seed=seed)
    assert result.filters is None
    assert (result.sources.shape, result.sources.dtype) == ((sources, *mixture.shape[1:]), np.complex64)
    np.testing.assert_allclose(result.sources.sum(axis=0), mixture[0], atol=1e-4)
    assert np.diff(result.cost[5:]).max() < 2e-5  # after the warm-up


@pytest.mark.parametrize("method", METHODS)
def test_it_stops_once_converged_but_not_in_the_warm_up(method):
    mixture, _ = low_rank_scene(2, 2, frames=100)
    early, full = (demix(mixture, method, 2, 700, tolerance, bases=2).cost for tolerance in (1e-5, 0))
    assert len(early) < len(full) == 700
    assert early[-1] == pytest.approx(full[-1], abs=0.02)


@pytest.mark.parametrize("method", METHODS)
def test_results_depend_on_the_seed_and_not_on_the_thread_count(method, monkeypatch):
    mixture, _ = spectral_scene(3, 4, bins=600, frames=60)
    results = []
    for threads in "125":
        monkeypatch.setenv("FLOWBSS_THREADS", threads)
        results.append(demix(mixture, method, 3, 12).sources)
    assert all(np.array_equal(results[0], other) for other in results[1:])
    assert not np.array_equal(results[0], demix(mixture, method, 3, 12, seed=1).sources)


@pytest.mark.parametrize("scale", [2.0**-60, 2.0**60])
@pytest.mark.parametrize("method", METHODS)
def test_scaling_the_input_scales_the_output(method, scale):
    mixture, _ = spectral_scene(2, 2)
    scaled, plain = (demix(each, method).sources for each in (mixture * scale, mixture))
    np.testing.assert_allclose(scaled / scale, plain, atol=1e-5)


@pytest.mark.parametrize("method", METHODS)
def test_silent_frames_empty_bins_and_a_copied_channel_do_no_harm(method):
    mixture, truth = spectral_scene(2, 2, frames=900)
    for each in (mixture, truth):
        each[:, 20:], each[:, :, :400] = 0, 0
    mixture = np.concatenate([mixture, mixture[:1]])
    with pytest.warns(FlowbssWarning, match="identical"):
        result = demix(mixture, method, 2, 700, tolerance=0)
    assert gain(truth, result.sources, mixture) > 15
    assert np.isfinite(result.cost).all()
    assert not result.sources[:, :, :400].any()


@pytest.mark.parametrize(
    "spoil",
    [
        lambda x: x[[0, 0]],
        lambda x: x * [[[1]], [[0]]],
        lambda x: x[:, :, :1],
        lambda x: x[:, :1, :3],
        lambda x: np.ones_like(x),
        lambda x: x * (np.arange(x.shape[1]) == 3)[:, None],
        lambda x: x * np.where(np.arange(x.shape[2]) == 3, 1, 1e-5),
    ],
    ids=["copy", "dead channel", "one frame", "one bin", "constant", "tone", "click"],
)
@pytest.mark.parametrize(("method", "sources"), [("ILRMA", 2), ("FastMNMF", 2), ("FastMNMF", 3)])
def test_spectra_with_nothing_to_learn_from_give_finite_results(method, sources, spoil):
    window = spoil(spectral_scene(2, 2, bins=20, frames=40)[0])
    found, _, costs = solve(window, sounding_frames(window), Settings(method, sources, 700, tolerance=0))
    assert np.isfinite(found).all()
    assert np.isfinite(costs).all()
