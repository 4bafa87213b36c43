"""Names for the arrays that pass between modules. Time is always the last axis."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

Array = NDArray[Any]
Audio = Array  # float32 (channel, sample)
Spectra = Array  # complex64 (channel, bin, frame); fastest when the bins are adjacent in memory
Matrices = Array  # complex64 (row, column, bin): one small matrix for each bin


def has_sound(values: Array) -> bool:
    """`values.any()`, which looks at them all. A glance at every so many along the last axis mostly tells."""
    return bool(values[..., ::61].any() or values.any())


def runs(flags: Array, shortest: float = 1) -> Array:
    """The start and stop of each run of at least so many true values: (run, 2)."""
    found = np.flatnonzero(np.diff(flags, prepend=False, append=False)).reshape(-1, 2)
    return found[found[:, 1] - found[:, 0] >= shortest]


def in_blocks(values: Array, size: int) -> Array:
    """The last axis cut into (block, `size`). What does not fill a block is left out."""
    whole = values.shape[-1] // size
    return values[..., : whole * size].reshape(*values.shape[:-1], whole, size)
