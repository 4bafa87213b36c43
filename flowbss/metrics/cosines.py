"""The angle between a reference and an estimate, from which SI-SDR and D both follow."""

import numpy as np

from flowbss.arrays import Array, Audio


def normalised(products: Array, reference_energies: Array, estimate_energies: Array) -> Array:
    """Inner products (reference, estimate) as |cos|, which is 0 beside silence."""
    lengths = np.outer(np.sqrt(reference_energies), np.sqrt(estimate_energies))
    return (np.abs(products) / (lengths + 1e-300)).clip(0, 1)


def cosines(references: Audio, estimates: Audio) -> Array:
    """|cos| for every pair: (reference, estimate)."""
    references, estimates = references.astype(np.float64), estimates.astype(np.float64)
    return normalised(references @ estimates.T, (references**2).sum(axis=1), (estimates**2).sum(axis=1))
