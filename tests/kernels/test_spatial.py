import numpy as np
from hypothesis import given
from hypothesis import strategies as st
from mixtures import noise

from flowbss.kernels import spatial


@given(st.integers(1, 4), st.integers(1, 5), st.integers(1, 50))
def test_apply_is_a_matrix_product_and_stays_inside_its_arrays(rows, columns, bins):
    filters = noise(rows, columns, 2 * bins).view(np.complex64)
    spectra = noise(columns, 3, 2 * bins, seed=1).view(np.complex64)
    guarded = np.full((rows + 2, 3, bins), 7, np.complex64)
    spatial.apply(filters, spectra, guarded[1:-1], 0, 3)
    np.testing.assert_allclose(guarded[1:-1], np.einsum("kmf,mtf->ktf", filters, spectra), atol=1e-5)
    assert (guarded[[0, -1]] == 7).all()
