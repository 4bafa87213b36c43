import numpy as np
from hypothesis import given
from hypothesis import strategies as st
from mixtures import noise

from flowbss.kernels import full_rank, spatial
from flowbss.kernels.lanes import LANES

FRAMES = 2 * full_rank.TILE + 3
SIZES = st.integers(1, 4), st.integers(1, 5), st.integers(1, 40)


def problem(sources, size, bins):
    """Packed spectra, covariances and positive values; then the first two in float64, bins first."""
    spectra = noise(size, FRAMES, 2 * bins).view(np.complex64)
    packed = np.empty((-(-bins // LANES), size, FRAMES, 2, LANES), np.float32)
    spatial.pack(packed, spectra, 0, 1.0, np.zeros(packed.shape[:3:2], np.float32), 0, len(packed))
    roots = noise(sources, bins, size, 4 * size, seed=1).view(np.complex64).astype(complex)
    plain = roots @ roots.conj().swapaxes(2, 3) + np.eye(size)
    covariances = np.ascontiguousarray(np.moveaxis(plain, 1, -1), np.complex64)
    return packed, covariances, noise(sources, FRAMES, bins, seed=2) + 1.1, spectra.T.astype(complex), plain


@given(*SIZES)
def test_the_cacgmm_e_step_gives_the_posteriors_of_the_angular_gaussian_density(sources, size, bins):
    packed, covariances, priors, x, plain = problem(sources, size, bins)
    posteriors, weights = np.empty((2, *priors.shape), np.float32)
    priors[1:2, ::2] = 0
    full_rank.cacgmm_e_step(packed, covariances, priors, posteriors, weights, 0, len(packed))

    determinants = np.linalg.det(plain).real[:, None]
    forms = np.einsum("fti,kfij,ftj->ktf", x.conj(), np.linalg.inv(plain), x).real
    odds = priors / (determinants * forms**size)
    expected = odds / odds.sum(axis=0)
    np.testing.assert_allclose(posteriors, expected, rtol=1e-3)
    np.testing.assert_allclose(weights, expected / (forms * determinants ** (1 / size)), rtol=1e-3)


@given(*SIZES)
def test_the_local_gaussian_e_step_gives_the_statistics_of_its_model(sources, size, bins):
    packed, covariances, variances, x, plain = problem(sources, size, bins)
    solved, gradients = np.empty((size, FRAMES, bins), np.complex64), np.empty_like(covariances)
    observed, expected = np.empty((2, *variances.shape), np.float32)
    variances[1:2, : full_rank.TILE] = 0
    full_rank.local_gaussian_solve(packed, covariances, variances, solved, 0, len(packed))
    full_rank.local_gaussian_e_step(
        packed, covariances, variances, observed, expected, gradients, 0, len(packed)
    )

    inverse = np.linalg.inv(np.einsum("ktf,kfij->ftij", variances, plain))
    u = np.einsum("ftij,ftj->fti", inverse, x)
    outer = u[..., None] * u[..., None, :].conj()
    np.testing.assert_allclose(solved, u.T, rtol=1e-3, atol=1e-5)
    for found, matrices in ((observed, outer), (expected, inverse)):
        traces = np.einsum("ftij,kfji->ktf", matrices, plain).real
        np.testing.assert_allclose(variances * found, variances * traces, rtol=1e-3)
    gradient = np.einsum("ktf,ftij->kijf", variances, outer - inverse) / FRAMES
    np.testing.assert_allclose(gradients, gradient, rtol=1e-3, atol=1e-4)


@given(*SIZES[1:])
def test_correlate_is_a_mean_over_frames(size, bins):
    packed, _, _, x, _ = problem(1, size, bins)
    signal, out = noise(FRAMES, 2 * bins, seed=3).view(np.complex64), np.empty((size, bins), np.complex64)
    full_rank.correlate(packed, signal, out, 0, len(packed))
    np.testing.assert_allclose(out, np.einsum("tf,fti->if", signal, x.conj()) / FRAMES, atol=1e-5)
