"""Powers of time-frequency points, laid out as the kernels have them: float32 (source, frame, bin)."""

import numpy as np

from flowbss.arrays import Array, Spectra


def powers(spectra: Spectra) -> Array:
    """Against the loudest point's, so that any level of input stays within float32."""
    sizes = np.abs(spectra.swapaxes(1, 2), order="C")
    sizes *= 1 / max(float(sizes.max()), 1e-30)
    return np.square(sizes, out=sizes)
