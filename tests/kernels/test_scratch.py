import numba
import numpy as np
import pytest

from flowbss.kernels.scratch import aligned, clear, room


@numba.njit
def made_in_a_kernel(shape):
    return room(shape)


@numba.njit
def clear_row(array, row):
    clear(array[row])


@pytest.mark.parametrize("make", [aligned, made_in_a_kernel])
def test_arrays_start_on_a_cache_line(make):
    for rows, array in enumerate([make((rows, 3, 16)) for rows in range(1, 20)], 1):
        assert (array.shape, array.dtype, array.flags.c_contiguous) == ((rows, 3, 16), np.float32, True)
        assert array.ctypes.data % 64 == 0


def test_clearing_a_row_leaves_its_neighbours():
    array = np.ones((3, 5), np.float32)
    clear_row(array, 1)
    assert array.tolist() == [[1] * 5, [0] * 5, [1] * 5]
