"""The kernels that skip silent talkers, against plain formulas."""

import numpy as np
import pytest

from flowbss.kernels import guided_masks, spatial
from flowbss.kernels.lanes import LANES
from flowbss.kernels.scratch import aligned

FRAMES, BINS, BLOCKS, CLASSES = 37, 40, 3, 3


def scene(size):
    rng = np.random.default_rng(size)
    spectra = rng.normal(size=(size, FRAMES, 2 * BINS)).astype(np.float32).view(np.complex64)
    packed = aligned((BLOCKS, size, FRAMES, 2, LANES))
    spatial.pack(packed, spectra, 0, 1.0, np.zeros((BLOCKS, FRAMES), np.float32), 0, BLOCKS)
    shares = rng.uniform(0.1, 1, (BLOCKS, CLASSES, FRAMES)).astype(np.float32)
    shares[:, :-1] *= rng.random((CLASSES - 1, FRAMES)) < 0.5
    return rng, spectra, packed, shares


def by_bin(shares):
    return shares.repeat(LANES, axis=0)[:BINS].transpose(1, 2, 0)


def weighted(spectra, weights):
    return np.einsum("ktf,itf,jtf->kijf", weights, spectra, spectra.conj()) / FRAMES


@pytest.mark.parametrize("size", [1, 2, 7])
@pytest.mark.parametrize("rows", [0, 1, CLASSES])
def test_covariances_are_weighted_means(size, rows):
    rng, spectra, packed, shares = scene(size)
    points, out = (
        rng.random((rows, FRAMES, BINS), np.float32),
        np.empty((CLASSES, size, size, BINS), np.complex64),
    )
    guided_masks.covariances(packed, shares, points, out, 0, BLOCKS)
    assert np.allclose(out, weighted(spectra, by_bin(shares) * (points if rows else 1)), atol=1e-5)


@pytest.mark.parametrize("size", [2, 3, 7])
def test_a_round_is_one_of_the_angular_gaussian_mixture(size):
    rng, spectra, packed, shares = scene(size)
    roots = rng.normal(size=(CLASSES, BINS, size, 4 * size)).view(np.complex128)
    covariances = roots @ roots.conj().swapaxes(2, 3)
    covariances /= np.linalg.det(covariances).real[..., None, None] ** (1 / size)
    forms = np.einsum("itf,kfij,jtf->ktf", spectra.conj(), np.linalg.inv(covariances), spectra).real
    posteriors = by_bin(shares) / forms**size
    posteriors /= posteriors.sum(axis=0)

    given = np.ascontiguousarray(np.moveaxis(covariances, 1, -1), np.complex64)
    found, updated = np.zeros((CLASSES, FRAMES, BINS), np.float32), np.empty_like(given)
    guided_masks.em_round(packed, given, shares, found, updated, 0, BLOCKS)
    assert np.allclose(found, posteriors, atol=1e-3)
    assert np.allclose(shares[0], posteriors[..., :LANES].mean(axis=2), atol=1e-3)
    assert np.allclose(updated, weighted(spectra, posteriors / forms), atol=1e-3)
