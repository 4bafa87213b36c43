from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
import textbook
from hypothesis import given
from hypothesis import strategies as st
from mixtures import gain, noise, spectral_scene

from flowbss import FlowbssWarning, InputError, demix

STEREO, _ = spectral_scene(2, 2)
METHODS = [("FastIVA", "Laplace"), ("IVA", "Laplace"), ("AuxIVA", "Laplace"), ("AuxIVA", "Gauss")]


@pytest.mark.parametrize("channels", [2, 3, 4])
@pytest.mark.parametrize(("method", "model"), METHODS)
def test_kernels_agree_with_the_textbook(method, model, channels):
    mixture, _ = spectral_scene(channels, channels)
    expected = textbook.separate(mixture, method, 12, model)
    found = demix(mixture, method, channels, 12, tolerance=0, model=model).sources
    assert np.linalg.norm(found - expected) < 2e-3 * np.linalg.norm(expected)


@pytest.mark.parametrize(("sources", "channels"), [(2, 2), (3, 3), (2, 5), (3, 12)])
@pytest.mark.parametrize(("method", "model"), METHODS)
def test_a_known_mixture_is_separated(method, model, sources, channels):
    mixture, truth = spectral_scene(sources, channels, frames=600)
    assert gain(truth, demix(mixture, method, sources, 700, model=model).sources, mixture) > 15


@pytest.mark.parametrize(("method", "model"), METHODS)
def test_filters_times_spectra_gives_sources_that_sum_to_the_first_channel(method, model):
    mixture, _ = spectral_scene(3, 3)
    result = demix(mixture, method, 3, 10, model=model)
    assert result.sources.dtype == result.filters.dtype == np.complex64
    np.testing.assert_allclose(
        (result.filters @ mixture.swapaxes(0, 1)).swapaxes(0, 1), result.sources, atol=1e-5
    )
    np.testing.assert_allclose(result.sources.sum(axis=0), mixture[0], atol=1e-3)


@given(
    st.integers(2, 4),
    st.integers(0, 3),
    st.integers(3, 40),
    st.sampled_from(["Laplace", "Gauss"]),
    st.integers(0, 99),
)
def test_auxiva_cost_never_rises(sources, spare, bins, model, seed):
    mixture, _ = spectral_scene(sources, sources + spare, bins, seed=seed)
    cost = demix(mixture, "AuxIVA", sources, 30, tolerance=0, model=model).cost
    assert len(cost) == 30
    assert np.diff(cost).max() < 2e-5
    assert cost[-1] < cost[0]


@pytest.mark.parametrize("method", ["FastIVA", "IVA", "AuxIVA"])
def test_it_stops_once_converged(method):
    mixture, _ = spectral_scene(2, 2)
    early, full = (demix(mixture, method, 2, 700, tolerance) for tolerance in (1e-6, 0))
    assert len(early.cost) < 500 < len(full.cost)
    assert early.cost[-1] == pytest.approx(full.cost[-1], abs=2e-3)


@pytest.mark.parametrize("method", ["FastIVA", "IVA", "AuxIVA"])
def test_results_do_not_depend_on_the_thread_count(method, monkeypatch):
    mixture, _ = spectral_scene(3, 4, bins=600)
    results = []
    for threads in "125":
        monkeypatch.setenv("FLOWBSS_THREADS", threads)
        results.append(demix(mixture, method, 3, 20).sources)
    assert all(np.array_equal(results[0], other) for other in results[1:])


def test_calls_from_several_threads_do_not_disturb_each_other():
    mixtures = [spectral_scene(2, 2, bins=300, seed=seed)[0] for seed in range(6)]
    with ThreadPoolExecutor(3) as pool:
        together = list(pool.map(demix, mixtures))
    assert all(np.array_equal(demix(x).sources, y.sources) for x, y in zip(mixtures, together, strict=True))


@pytest.mark.parametrize("scale", [2.0**-60, 2.0**60])
def test_scaling_the_input_scales_the_output(scale):
    mixture, _ = spectral_scene(2, 2)
    np.testing.assert_allclose(demix(mixture * scale).sources / scale, demix(mixture).sources, atol=1e-5)


@pytest.mark.parametrize(("method", "model"), METHODS)
def test_silent_frames_empty_bins_and_a_copied_channel_do_no_harm(method, model):
    mixture, truth = spectral_scene(2, 2, frames=900)
    for each in (mixture, truth):
        each[:, 20:], each[:, :, :400] = 0, 0
    mixture = np.concatenate([mixture, mixture[:1]])
    with pytest.warns(FlowbssWarning, match="1 and 3 are identical"):
        assert gain(truth, demix(mixture, method, 2, 700, tolerance=0, model=model).sources, mixture) > 15


@pytest.mark.parametrize("method", ["FastIVA", "IVA", "AuxIVA", "ComplexICA", "ILRMA", "FastMNMF"])
@pytest.mark.parametrize(
    ("copied", "hiss", "words"), [(0, 0, "1 is silent"), (0, 1e-3, "faint noise"), (1, 0, "identical")]
)
def test_a_dead_or_copied_first_channel_changes_nothing(method, copied, hiss, words):
    mixture, _ = spectral_scene(2, 2)
    spoilt = np.concatenate([copied * mixture[:1] + hiss * noise(1, *mixture.shape[1:]), mixture])
    with pytest.warns(FlowbssWarning, match=words):
        result = demix(spoilt, method, 2, 10)
    np.testing.assert_allclose(result.sources, demix(mixture, method, 2, 10).sources, atol=1e-5)
    if result.filters is not None:
        np.testing.assert_allclose(
            np.einsum("fnm,mft->nft", result.filters, spoilt), result.sources, atol=1e-4
        )


@pytest.mark.parametrize(
    "given_as",
    [
        np.ndarray.tolist,
        np.asfortranarray,
        lambda x: x.astype(">c16"),
        lambda x: np.broadcast_to(x, x.shape),
        lambda x: x.repeat(2, axis=2)[:, :, ::2],
    ],
    ids=["list", "Fortran", "big-endian double", "read-only", "strided"],
)
def test_any_layout_gives_the_same_result_and_is_left_unchanged(given_as):
    mixture, _ = spectral_scene(2, 2)
    spectra = given_as(mixture.copy())
    np.testing.assert_array_equal(demix(spectra).sources, demix(mixture).sources)
    np.testing.assert_array_equal(spectra, mixture)


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ({"method": "PCA"}, "choose from FastIVA"),
        ({"sources": 3}, "2 channels"),
        ({"sources": 0}, "sources should be"),
        ({"iterations": 0}, "iterations should be"),
        ({"tolerance": -1}, "tolerance should be"),
        ({"bases": 0}, "bases should be"),
        ({"seed": -1}, "seed should be"),
        ({"method": "ILRMA", "sources": 3}, "2 channels"),
        ({"method": "FastMNMF", "spectra": np.ones((1, 5, 9), complex)}, "one channel"),
        ({"spectra": np.ones((2, 5, 9))}, "complex"),
        ({"spectra": np.ones((2, 5, 9), np.int16)}, "complex.*int16"),
        ({"spectra": [[[1j, 2j]], [[1j]]]}, "differ in length"),
        ({"spectra": STEREO.T}, r"pass spectra\.T"),
        ({"spectra": STEREO[:, :, :30].T}, r"pass spectra\.T"),
        ({"spectra": STEREO[:, :, :1]}, "no fewer frames than channels"),
        ({"spectra": STEREO[[0, 0]]}, "identical"),
        ({"spectra": STEREO[[0, 0]] * [[[1]], [[-0.3]]]}, "scaled copies"),
        ({"spectra": STEREO * [[[0]], [[1]]]}, "channel 1 is silent"),
        ({"spectra": [*STEREO, STEREO.sum(axis=0)], "sources": 3}, "(?s)is a mix.*Ask for 2 sources"),
        ({"spectra": np.ones((1, 5, 9), complex)}, "one channel"),
        ({"spectra": np.zeros((2, 5, 9), complex)}, "silence"),
        ({"spectra": np.full((2, 5, 9), complex("nan"))}, "NaN"),
    ],
)
def test_bad_arguments_are_named(change, words):
    with pytest.raises(InputError, match=words):
        demix(**{"spectra": STEREO} | change)
