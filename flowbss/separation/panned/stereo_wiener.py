"""Splitting each time-frequency point of a stereo mix among sources whose directions are known.

It is the Wiener filter s = V Aᵀ (A V Aᵀ)⁻¹ x for variances V that differ from point to point. For two
channels that is a weighted mean of the exact solutions for each pair of sources, so no matrix is inverted.
"""

import numpy as np

from flowbss.arrays import Array, Spectra
from flowbss.numerics.smoothing import band_sum, local_sum

ROUNDS = 3
OWN, BAND = 0.8, 0.3  # exponents on a source's share of the point, and on its share of the band
LEAST_SHARE = 1e-5
HALF_WIDTH = 500  # Hz on either side of a point, over which a source's share of the band is taken


def split(mixture: Spectra, angles: Array, half_width: int) -> Spectra:
    """Split a (2, bin, frame) mixture into (source, bin, frame), given two or more distinct pan `angles`.

    Panned to those angles, the sources add up to the mixture. A source that is strong within `half_width`
    bins of a point is taken to be more likely at that point.
    """
    peak = max(float(np.abs(mixture).max()), 1e-30)  # keeps float32 squares in range
    left, right = np.ascontiguousarray(mixture.swapaxes(1, 2) / peak)
    sines, cosines = (each(angles).astype(np.float32)[:, None, None] for each in (np.sin, np.cos))
    nulls = sines * left - cosines * right  # (source, frame, bin): the mix with that source cancelled
    apart = np.sin(angles - angles[:, None]).astype(np.float32)
    # A source is strong where cancelling it leaves little.
    shares = _shares(1 / (_shares(_local_power(nulls)) + 1e-6))
    for _ in range(ROUNDS if len(angles) > 2 else 0):  # two sources have one solution, whatever the variances
        shares = _shares(_local_power(_wiener(nulls, apart, shares)))
        shares = _shares(shares**OWN * (band_sum(shares, half_width) + LEAST_SHARE) ** BAND) + LEAST_SHARE
    return (peak * _wiener(nulls, apart, shares)).swapaxes(1, 2)


def _wiener(nulls: Array, apart: Array, variances: Array) -> Array:
    """Sources i and j alone would give s_i = null_j / apart_ij; that has the weight v_i v_j apart_ij²."""
    determinant = (variances * np.tensordot(apart**2, variances, 1)).sum(axis=0) / 2
    sums = np.tensordot(apart, (variances * nulls).view(np.float32), 1).view(np.complex64)
    return sums * (variances / determinant)


def _local_power(spectra: Array) -> Array:
    return local_sum(spectra.real**2 + spectra.imag**2) + 1e-24


def _shares(values: Array) -> Array:
    return values / values.sum(axis=0)
