import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from flowbss.separation.music.bands import Bands, band_starts
from flowbss.separation.music.components import triangles
from flowbss.separation.music.drums import drum_shares, features
from flowbss.separation.music.nmf import BasisConstraint, Factors, divergence, factorise

BETAS = [2, 1, 0]


def problem(bands, frames, components, seed=0):
    rng = np.random.default_rng(seed)
    start = Factors(*(rng.uniform(0.1, 1, (components, size)) for size in (bands, frames)))
    return rng.exponential(size=(bands, frames)), start


@pytest.mark.parametrize("beta", BETAS)
@given(st.integers(2, 140), st.integers(2, 140), st.integers(1, 7), st.booleans(), st.integers(0, 99))
def test_the_divergence_never_rises(beta, bands, frames, components, constrained, seed):
    levels, start = problem(bands, frames, components, seed)
    levels[::3, ::2] = 0
    constraints = [
        BasisConstraint(rows, triangles(np.arange(size), np.linspace(0, size - 1, 4)))
        for rows, size in [(slice(2), bands), (slice(2, None), frames)] * constrained
    ]
    costs = [divergence(levels, factorise(levels, start, beta, n, *constraints), beta) for n in range(9)]
    assert (np.diff(costs) <= 1e-6 * costs[0]).all()
    assert costs[-1] < costs[0]


@pytest.mark.parametrize("beta", BETAS)
def test_an_iteration_follows_the_documented_formulas(beta):
    levels, start = problem(401, 267, 5)
    w, h, root = start.templates.T, start.activations, 0.5 if beta == 0 else 1
    before = h
    h = h * (w.T @ (levels * (w @ h) ** (beta - 2)) / (w.T @ (w @ h) ** (beta - 1))) ** root
    if beta == 2:
        w = w * (levels @ h.T) / (w @ h @ h.T)
    else:
        model = w @ before
        pull = (levels * model ** (beta - 2)) @ (before ** (2 - beta) / h ** (1 - beta)).T
        w = w * (pull / (model ** (beta - 1) @ h.T)) ** root
    found = factorise(levels, start, beta, 1)
    np.testing.assert_allclose(found.templates, w.T, rtol=1e-4)
    np.testing.assert_allclose(found.activations, h, rtol=1e-4)


@pytest.mark.parametrize("beta", BETAS)
def test_a_product_of_low_rank_is_recovered(beta):
    _, truth = problem(40, 50, 2, seed=1)
    levels = truth.templates.T @ truth.activations
    found = factorise(levels, problem(40, 50, 2)[1], beta, 1000)
    np.testing.assert_allclose(found.templates.T @ found.activations, levels, rtol=0.03)


@pytest.mark.parametrize("beta", BETAS)
def test_the_number_of_threads_changes_no_bit(beta, monkeypatch):
    found = []
    for threads in "13":
        monkeypatch.setenv("FLOWBSS_THREADS", threads)
        found.append(np.hstack(factorise(*problem(93, 71, 7), beta, 5)))
    np.testing.assert_array_equal(*found)


def test_a_burst_of_noise_is_a_drum_and_a_held_note_is_not():
    frequencies = np.arange(800) * 10.0
    bands = Bands(frequencies, band_starts(frequencies))
    spectra = np.array([bands.widths, np.isin(bands.centres, [200, 400, 600])])
    activations = np.array([np.arange(100) % 25 == 0, np.ones(100)])
    found = features(spectra[:, :, None] * activations[:, None], bands, 0.025)
    np.testing.assert_allclose(found.entropy[1], np.log(3) / np.log(len(bands.widths)))
    np.testing.assert_allclose(found.sparsity, [0.8, 0], atol=1e-6)
    np.testing.assert_allclose(found.harmonicity, [0, 6 / 7], atol=1e-6)
    np.testing.assert_allclose(found.smoothness, [0, 1], atol=1e-6)
    np.testing.assert_allclose(drum_shares(found), [1, 0], atol=0.01)
