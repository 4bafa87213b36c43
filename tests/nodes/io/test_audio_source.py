import numpy as np
import pytest
from mixtures import chain, run


@pytest.mark.parametrize(
    ("kind", "zero", "half"), [(np.int16, 0, 2**14), (np.int32, 0, 2**30), (np.uint8, 128, 192)]
)
def test_integer_arrays_are_scaled_to_full_scale(kind, zero, half):
    assert run(chain(), np.array([[zero, half]], kind)).tolist() == [[0, 0.5]]
