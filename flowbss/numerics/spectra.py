"""Operations on whole (channel, bin, frame) spectra.

In memory, results have the bins of one frame adjacent, which is the layout that the kernels read.
"""

import numpy as np

from flowbss.arrays import Array, Matrices, Spectra
from flowbss.kernels import spatial
from flowbss.threads import share


def by_frame(spectra: Spectra) -> Array:
    """The kernels' view: contiguous complex64 (channel, frame, bin). It copies only if it must."""
    view = spectra.swapaxes(1, 2)
    if view.flags.c_contiguous and view.flags.writeable and view.dtype == np.complex64:
        return view
    copy = np.empty(view.shape, np.complex64)
    share(lambda first, last: np.copyto(copy[first:last], view[first:last]), len(copy))
    return copy


def apply_filters(filters: Matrices, spectra: Spectra) -> Spectra:
    """filters @ spectra in every bin."""
    frames, filters = by_frame(spectra), np.ascontiguousarray(filters, np.complex64)
    out = np.empty((len(filters), *frames.shape[1:]), np.complex64)
    share(lambda first, last: spatial.apply(filters, frames, out, first, last), frames.shape[1])
    return out.swapaxes(1, 2)


def congruent(matrices: Matrices, covariances: Matrices) -> Matrices:
    """matrices @ covariances @ matricesᴴ in every bin, for Hermitian covariances."""
    half = apply_filters(matrices, covariances.swapaxes(1, 2))  # (row, bin, column)
    return apply_filters(matrices, half.transpose(2, 1, 0).conj()).swapaxes(1, 2)


def powers(spectra: Spectra) -> Array:
    """Power spectrograms (source, frame, bin), scaled to a peak of one so that any level fits float32."""
    magnitudes = np.abs(spectra.swapaxes(1, 2), order="C")
    magnitudes *= 1 / max(float(magnitudes.max()), 1e-30)
    return np.square(magnitudes, out=magnitudes)


def reorder(sources: Spectra, order: Array) -> Spectra:
    """Permute the sources in each bin. `order` is (bin, output): the source that goes to each output."""
    frames = sources.swapaxes(1, 2)
    out = np.array(frames, order="C")
    for output in range(len(out)):
        for source in range(len(out)):
            if source != output and (order[:, output] == source).any():
                np.copyto(out[output], frames[source], where=order[:, output] == source)
    return out.swapaxes(1, 2)
