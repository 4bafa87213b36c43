from functools import partial

import numpy as np
import pytest
from scipy.linalg import eigh

from flowbss.enhancement.beamformers import beamformed, gev, mvdr

CHANNELS, BINS, FRAMES = 4, 5, 3000


def gaussian(rng, *shape):
    return (rng.normal(size=shape) + 1j * rng.normal(size=shape)).astype(np.complex64)


@pytest.fixture
def scene():
    """A talker who speaks half of the time at the noise's level, a machine, and hiss."""
    rng = np.random.default_rng(0)
    talker = (
        np.sign(gaussian(rng, CHANNELS, BINS, 1))
        * gaussian(rng, BINS, FRAMES)
        * (np.arange(FRAMES) % 2 + 1e-3)
    )
    noise = np.sign(gaussian(rng, CHANNELS, BINS, 1)) * gaussian(rng, BINS, FRAMES)
    return talker.astype(np.complex64), noise + 0.05 * gaussian(rng, CHANNELS, BINS, FRAMES)


def textbook(mixture, guide, weights_of):
    """Bin by bin, on the microphones themselves and in double precision."""
    masks = abs(guide) ** 2 / (abs(guide) ** 2 + abs(mixture[0] - guide) ** 2)
    beams = []
    for x, mask in zip(mixture.swapaxes(0, 1).astype(complex), masks, strict=True):
        beams.append(weights_of((x * mask) @ x.conj().T, (x * (1 - mask)) @ x.conj().T).conj() @ x)
    return np.array(beams)


def souden(source, noise, trade_off=0):
    ratio = np.linalg.inv(noise) @ source
    return ratio[:, 0] / (trade_off + np.trace(ratio))


def max_snr(source, noise):
    weights = eigh(source, noise)[1][:, -1]
    weights *= np.sqrt(weights.conj() @ noise @ noise @ weights / CHANNELS) / (
        weights.conj() @ noise @ weights
    )
    return weights * np.exp(-1j * np.angle((noise @ weights)[0]))


@pytest.mark.parametrize(
    ("design", "weights_of"),
    [(mvdr, souden), (partial(mvdr, noise_reduction=5), partial(souden, trade_off=5)), (gev, max_snr)],
)
def test_they_are_the_textbook_s(scene, design, weights_of):
    mixture, guide = sum(scene), scene[0][:1]
    expected = textbook(mixture, guide[0], weights_of)
    np.testing.assert_allclose(
        beamformed(mixture, guide, design)[0], expected, atol=2e-3 * abs(expected).max()
    )


@pytest.mark.parametrize("design", [mvdr, gev])
def test_the_machine_is_cancelled(scene, design):
    talker = scene[0][0]
    (found,) = beamformed(sum(scene), talker[None], design)
    cosines = abs(np.vecdot(talker, found)) / np.linalg.norm(talker, axis=1) / np.linalg.norm(found, axis=1)
    assert cosines.min() > 0.95


@pytest.mark.parametrize("design", [mvdr, gev])
def test_a_source_is_silent_where_its_guide_is_and_copied_channels_do_no_harm(scene, design):
    guide = np.array([scene[0][0] * (np.arange(FRAMES) < 1000), 0 * scene[0][0]])
    found = beamformed(sum(scene)[[0, 0, 1, 1]], guide, design)
    assert np.isfinite(found).all()
    np.testing.assert_array_equal(found.any(axis=1), guide.any(axis=1))
