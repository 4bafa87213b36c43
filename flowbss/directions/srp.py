"""Steered response power with the phase transform: SRP-PHAT (DiBiase, 2000).

Steering vectors are (bin, direction, microphone), and fastest when they have been `arranged`.
"""

import numpy as np

from flowbss.arrays import Array, Spectra
from flowbss.directions.responses import arranged, covariances, responses
from flowbss.kernels import subspaces


def phase_transform(spectra: Spectra) -> Spectra:
    """Every point, in any shape, with a modulus of 1, so that level does not count. Zeros stay."""
    points = np.array(spectra, np.complex64, order="K")
    subspaces.keep_phases(points.ravel("K"))  # a view, since the copy has no holes
    return points


def srp_by_bin(covariances: Array, vectors: Array) -> Array:
    """float32 (bin, direction): the power of a delay-and-sum beam, from (bin, row, column) covariances.

    For those of a `phase_transform`, a lone plane wave gives 1, and unrelated noise 1 / microphones.
    """
    return responses(covariances * np.float32(vectors.shape[2] ** -2), vectors)


def srp_by_point(frame: Array, vectors: Array, bins: Array) -> Array:
    """The same for some `bins` of one (microphone, bin) frame, which needs no covariance."""
    if frame.shape != vectors.shape[::-2]:  # the kernel checks no index
        raise ValueError(f"A frame {frame.shape} does not suit steering vectors {vectors.shape}.")
    points = phase_transform(frame.T[bins]) * np.float32(1 / len(frame))
    out = np.empty((len(bins), vectors.shape[1]), np.float32)
    subspaces.beam_powers(np.ascontiguousarray(points), arranged(vectors).swapaxes(1, 2), bins, out)
    return out


def srp_phat(spectra: Spectra, vectors: Array) -> Array:
    """The spatial spectrum (direction,), from 0 to 1: the mean over the bins."""
    return srp_by_bin(covariances(phase_transform(spectra)), vectors).mean(axis=0)
