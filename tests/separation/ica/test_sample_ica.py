import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from mixtures import talkers
from sklearn.decomposition import FastICA

from flowbss.metrics.si_sdr import si_sdr
from flowbss.separation.ica.fastica import fastica
from flowbss.separation.ica.infomax import infomax, log_likelihood
from flowbss.separation.ica.whitening import Whitened

PEER_NAMES = {"Tanh": "logcosh", "Gauss": "exp", "Cube": "cube"}


def mixed(sources, channels, seed=0):
    rng = np.random.default_rng(seed)
    dry = rng.laplace(size=(sources, 20_003))
    mixing = np.linalg.qr(rng.normal(size=(channels, sources)))[0] @ (np.eye(sources) + 0.5)
    return (mixing @ dry + 3).astype(np.float32), dry


@given(st.integers(1, 5), st.integers(0, 3), st.integers(-25, 25), st.integers(0, 99))
def test_whitening_keeps_one_white_component_for_each_source_at_any_level(sources, spare, exponent, seed):
    mixture = mixed(sources, sources + spare, seed)[0] * np.float32(10.0**exponent)
    white = Whitened(mixture, sources + spare)
    assert white.size == sources
    np.testing.assert_allclose(np.cov(white.components, bias=True), np.eye(sources).squeeze(), atol=1e-5)
    np.testing.assert_allclose(white.components.mean(axis=1), 0, atol=1e-5)


@pytest.mark.parametrize(
    ("name", "function", "slope"),
    [
        ("Tanh", np.tanh, lambda y: 1 - np.tanh(y) ** 2),
        ("Gauss", lambda y: y * np.exp(-y * y / 2), lambda y: (1 - y * y) * np.exp(-y * y / 2)),
        ("Cube", lambda y: y**3, lambda y: 3 * y * y),
    ],
)
@pytest.mark.parametrize("samples", [7, 5003])
def test_moments_follow_their_formulas(name, function, slope, samples):
    white = Whitened(talkers(3, 1)[:, :samples].astype(np.float32), 3)
    filters = np.random.default_rng(0).normal(size=(3, 3)) * [[0.1], [1], [10]]
    values = filters @ white.components
    products, slopes = white.moments(filters, name)
    np.testing.assert_allclose(products, function(values) @ white.components.T / samples, 1e-4, 1e-4)
    np.testing.assert_allclose(slopes, slope(values).mean(axis=1), 1e-4, 2e-4)


@pytest.mark.parametrize("name", PEER_NAMES)
def test_fastica_agrees_with_scikit_learn_up_to_order_and_sign(name):
    mixture, _ = mixed(3, 4)
    white = Whitened(mixture, 3)
    filters, converged = fastica(white, "Symmetric", name, 200, 1e-10, seed=0)
    peer = FastICA(3, fun=PEER_NAMES[name], tol=1e-10, random_state=0)
    agreement = si_sdr(peer.fit_transform(mixture.T.astype(float)).T, filters @ white.components)
    assert converged
    assert sorted(agreement.argmax(axis=1)) == [0, 1, 2]
    assert agreement.max(axis=1).min() > 70


@pytest.mark.parametrize("name", PEER_NAMES)
def test_deflation_agrees_with_scikit_learns_when_it_takes_the_sources_in_the_same_order(name):
    white = Whitened(mixed(3, 4)[0], 3)
    filters, converged = fastica(white, "Deflation", name, 200, 1e-10, seed=0)
    peer = FastICA(algorithm="deflation", whiten=False, fun=PEER_NAMES[name], tol=1e-10, w_init=filters + 0.1)
    peer.fit(white.components.T.astype(float))
    assert converged
    np.testing.assert_allclose(np.abs(peer.components_ @ filters.T), np.eye(3), atol=3e-4)


@given(st.integers(2, 5), st.sampled_from(["Symmetric", "Deflation"]), st.integers(0, 999))
def test_fastica_finds_the_sources_from_any_start(sources, form, seed):
    mixture, dry = mixed(sources, sources, seed)
    white = Whitened(mixture, sources)
    filters, _ = fastica(white, form, "Tanh", 200, 1e-8, seed)
    np.testing.assert_allclose(filters @ filters.T, np.eye(sources), atol=1e-9)
    assert si_sdr(dry, filters @ white.components).max(axis=1).min() > 22


@given(st.integers(2, 4), st.integers(0, 999))
def test_infomax_ends_where_the_gradient_of_the_likelihood_is_zero(sources, seed):
    mixture, dry = mixed(sources, sources, seed)
    white = Whitened(mixture, sources)
    filters, converged = infomax(white, 200, 1e-4, seed)
    found = filters @ white.components
    assert converged
    np.testing.assert_allclose(np.tanh(found) @ found.T / found.shape[1], np.eye(sources), atol=3e-4)
    assert si_sdr(dry, found).max(axis=1).min() > 25


def test_the_likelihood_never_falls():
    white = Whitened(mixed(3, 3)[0], 3)
    rises = np.diff([log_likelihood(white, infomax(white, count, 0, 0)[0]) for count in range(10)])
    assert rises.min() > -1e-6
    assert rises.sum() > 0.1
