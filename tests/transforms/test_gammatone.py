import numpy as np
import pytest

from flowbss.transforms import gammatone


def test_centres_are_evenly_spaced_on_the_erb_rate_scale():
    centres = gammatone.centres(64, 8000)
    assert centres[[0, -1]] == pytest.approx([50, 8000])
    assert np.ptp(np.diff(21.4 * np.log10(1 + 0.00437 * centres))) < 1e-9


def test_each_filter_is_one_erb_wide():
    centres = gammatone.centres(64, 8000)
    widths = (gammatone.responses(64, np.arange(8001.0)) ** 2).sum(axis=1)
    np.testing.assert_allclose(widths[3:-4], 24.7 + 0.108 * centres[3:-4], rtol=0.01)
