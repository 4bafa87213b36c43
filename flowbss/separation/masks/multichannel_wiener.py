"""The multichannel Wiener filter for sources that sum to the reference microphone."""

import numpy as np

from flowbss.arrays import Array, Spectra
from flowbss.kernels import full_rank
from flowbss.numerics.spectra import by_frame, powers
from flowbss.separation.masks.local_gaussian import LocalGaussianModel, reference_gains
from flowbss.separation.masks.spatial_covariances import normalised, whitened

FIRST_FLOOR = 1e-4  # of a bin's mean power; from far below it, a variance could not recover
FLOOR = 1e-5


def wiener_filtered(mixture: Spectra, guide: Spectra, iterations: int) -> Spectra:
    """Estimate the sources at the first microphone, starting from the rough estimates in `guide`.

    `mixture` is (channel, bin, frame). `guide` and the result are (source, bin, frame), and the result sums
    to the first channel.
    """
    frames = by_frame(mixture)
    out = np.zeros((len(guide), *frames.shape[1:]), np.complex64)
    audible = frames.any(axis=(0, 2))  # digital silence would shrink the covariances towards zero
    if audible.any():
        guide_powers = powers(guide).compress(audible, axis=1) + 1e-20
        out[:, audible] = _filtered(frames.compress(audible, axis=1), guide_powers, iterations)
    return out.swapaxes(1, 2)


def _filtered(mixture: Array, guide_powers: Array, iterations: int) -> Array:
    """Arrays are (channel or source, frame, bin)."""
    white, total = whitened(mixture.swapaxes(1, 2))
    to_reference = np.empty((white.size, white.bins), np.complex64)
    white.each_block(full_rank.correlate, mixture[0], to_reference)

    # Squared masks favour the points that one source dominates. Dividing by power weights all alike.
    covariances = normalised(white.covariances((guide_powers / guide_powers.sum(axis=0)) ** 2 / total))
    scaled = to_reference / np.abs(to_reference).max(axis=0).clip(1e-35)
    variances = guide_powers / reference_gains(scaled, covariances)
    variances *= total.mean(axis=0) / variances.sum(axis=0).mean(axis=0)
    variances += FIRST_FLOOR

    model = LocalGaussianModel(white, covariances, variances, len(variances))
    for _ in range(iterations):
        model.refit(FLOOR)
    sources = model.filtered(to_reference)
    # What the floors and the dropped components leave out is shared, so that the sum is exact.
    sources += (mixture[0] - sources.sum(axis=0)) * (model.variances / model.variances.sum(axis=0))
    return sources
