import fast_bss_eval
import numpy as np
from mixtures import noise

from flowbss.metrics.si_sdr import si_sdr


def test_it_agrees_with_fast_bss_eval():
    references = noise(3, 4000).astype(float)
    estimates = (np.eye(3) + 0.2 * noise(3, 3, seed=1)) @ references
    expected = fast_bss_eval.numpy.si_sdr(references, estimates)
    np.testing.assert_allclose(np.diag(si_sdr(references, estimates)), expected, atol=1e-6)
