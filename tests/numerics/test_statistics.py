import numpy as np
from hypothesis import given
from hypothesis import strategies as st
from mixtures import noise, spectral_scene
from scipy.ndimage import uniform_filter1d

from flowbss.numerics.matrices import principal_axes, stacked
from flowbss.numerics.spectra import apply_filters
from flowbss.numerics.statistics import correlations, local_weights, regression


@given(st.integers(1, 70), st.integers(0, 20))
def test_local_weights_are_inverse_running_means(bins, half_width):
    powers = noise(2, 9, bins) ** 2
    means = uniform_filter1d(powers / powers.mean(axis=1, keepdims=True), 2 * half_width + 1, mode="constant")
    np.testing.assert_allclose(local_weights(powers, half_width, 0.01), 1 / (means + 0.01), rtol=1e-4)


def test_regression_finds_the_filters_that_were_applied():
    spectra, _ = spectral_scene(3, 3)
    filters = noise(2, 3, 2 * spectra.shape[1]).view(np.complex64)
    np.testing.assert_allclose(regression(apply_filters(filters, spectra), spectra), filters, atol=2e-3)


@given(st.integers(2, 3), st.integers(0, 99))
def test_principal_axes_rebuild_the_covariances(channels, seed):
    spectra, _ = spectral_scene(channels, channels, seed=seed)
    spectra[:, 0], spectra[0, 1] = 0, 0
    covariances = correlations(spectra, spectra)
    values, vectors = principal_axes(covariances, channels)
    np.testing.assert_allclose(
        values[:, None] * vectors @ vectors.conj().swapaxes(1, 2), stacked(covariances), atol=1e-4
    )
    assert (np.diff(values) <= 0).all()
