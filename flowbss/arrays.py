"""Names for the arrays that pass between modules. Time is always the last axis."""

from typing import Any

from numpy.typing import NDArray

Array = NDArray[Any]
Audio = Array  # float32 (channel, sample)
Spectra = Array  # complex64 (channel, bin, frame); fastest when the bins are adjacent in memory
Matrices = Array  # complex64 (row, column, bin): one small matrix for each bin
