import numpy as np
from meetings import FRAMES, GRID, in_turn, meeting
from mixtures import RATE, scene

from flowbss.enhancement.noise import NoiseWhitened
from flowbss.numerics.matrices import identity

MIXING = np.array([[1.0, 0.0], [0.8, 0.3]])


def noisy():
    talk = meeting(in_turn(2, rounds=3), noise=0)
    noise = MIXING @ np.random.default_rng(0).normal(0, 1e-3, talk.mixture.shape)
    return talk, NoiseWhitened(FRAMES.analyse((talk.mixture + noise).astype(np.float32)), GRID)


def test_the_noises_covariance_is_found_under_the_speech():
    _, white = noisy()
    found = white.at_microphones(identity(2, white.bins)[None])[0].mean(axis=-1)
    np.testing.assert_allclose(found, MIXING @ MIXING.T / np.square(MIXING).sum(), atol=0.03)
    assert white.steadiness == 1


def test_speech_is_present_and_noise_is_not():
    talk, white = noisy()
    presence, times = white.presence().mean(axis=1), (np.arange(white.frames) - 1) * GRID.seconds
    near = np.array([talk.speaking(times + shift).any(axis=0) for shift in (-0.4, 0, 0.4)])
    assert presence[~near.any(axis=0)].max() < 0.1
    assert presence[near.all(axis=0)].min() > 0.3


def test_the_lulls_of_ceaseless_talk_are_not_taken_for_steady_noise():
    assert NoiseWhitened(FRAMES.analyse(scene(seconds=10)[0]), GRID).steadiness < 0.5


def test_a_copied_channel_adds_no_component():
    first, second = np.random.default_rng(0).normal(size=(2, 3 * RATE)).astype(np.float32)
    white = NoiseWhitened(FRAMES.analyse(np.array([first, second, -0.5 * first])), GRID)
    assert (white.size, np.isfinite(white.power).all()) == (2, True)
