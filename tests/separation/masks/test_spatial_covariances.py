import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from flowbss.separation.masks.spatial_covariances import normalised, positive_definite


@given(st.integers(2, 8), st.integers(0, 1000))
def test_a_covariance_is_positive_definite_if_its_least_eigenvalue_is_positive(size, seed):
    rng = np.random.default_rng(seed)
    axes = np.linalg.qr(rng.normal(size=(3, 20, size, 2 * size)).view(complex))[0]
    values = rng.uniform(0.1, 1, (3, 20, size))
    values[..., 0] = rng.choice([-0.01, 0.01], (3, 20))
    covariances = np.einsum("kfin,kfn,kfjn->kijf", axes, values, axes.conj()).astype(np.complex64)
    np.testing.assert_array_equal(positive_definite(normalised(covariances))[:, 0], values[..., 0] > 0)
