import numpy as np
import pytest
import textbook
from mixtures import spectral_scene

from flowbss.numerics.spectra import apply_filters
from flowbss.separation.demixing.settings import Settings
from flowbss.separation.methods import learn

# G′ and G″
CONTRASTS = {
    "Root": lambda z: (0.5 * (0.1 + z) ** -0.5, -0.25 * (0.1 + z) ** -1.5),
    "Reciprocal": lambda z: (-((0.1 + z) ** -2), 2 * (0.1 + z) ** -3),
    "Tanh": lambda z: (1 - np.tanh(z) ** 2, -2 * np.tanh(z) * (1 - np.tanh(z) ** 2)),
    "Square": lambda z: (z, 1),
}


@pytest.mark.parametrize("channels", [2, 3])
@pytest.mark.parametrize("contrast", CONTRASTS)
def test_the_kernel_agrees_with_the_textbook(contrast, channels):
    mixture, _ = spectral_scene(channels, channels, frames=500)
    filters, _ = learn(mixture, Settings("ComplexICA", channels, 2, 0, contrast=contrast))
    expected = textbook.complex_ica(mixture, CONTRASTS[contrast], 2)
    errors = np.linalg.norm(apply_filters(filters, mixture) - expected, axis=(0, 2))
    assert np.quantile(errors / np.linalg.norm(expected, axis=(0, 2)), 0.9) < 1e-3


def test_unit_determinant_scales_the_same_filters():
    mixture, _ = spectral_scene(3, 3)
    heard, unit = (
        learn(mixture, Settings("ComplexICA", 3, 10, scaling=each))[0]
        for each in ("ProjectionBack", "UnitDeterminant")
    )
    np.testing.assert_allclose(np.abs(np.linalg.det(unit.transpose(2, 0, 1))), 1, rtol=1e-4)
    gains = unit / heard
    np.testing.assert_allclose(gains, np.abs(gains[:, :1]).repeat(3, axis=1), rtol=1e-3)
