import numpy as np
import pytest
from mixtures import RATE, noise

from flowbss.screening.offsets import OffsetFollower


def followed(audio, block):
    follower = OffsetFollower(len(audio), RATE)
    return np.hstack([follower.push(audio[:, at : at + block]) for at in range(0, audio.shape[1], block)])


def test_a_streams_offset_goes_whatever_the_blocks_and_silence_and_other_channels_stay():
    sound = noise(2, 3 * RATE)
    sound[:, RATE : 2 * RATE] = 0
    audio = sound + np.float32([[0.5], [0]]) * sound.any(axis=0)
    found = followed(audio, 160)
    np.testing.assert_array_equal(found, followed(audio, 7777))
    np.testing.assert_allclose(found[0, RATE // 8 :], sound[0, RATE // 8 :], atol=0.03)
    np.testing.assert_array_equal(found[1], sound[1])
    assert not found[:, RATE : 2 * RATE].any()


@pytest.mark.parametrize("later", [0, -0.5])
def test_an_offset_that_changes_is_followed(later):
    sound = noise(1, 8 * RATE)
    audio = sound + np.where(np.arange(8 * RATE) < 2 * RATE, 0.5, later).astype(np.float32)
    np.testing.assert_allclose(followed(audio, 4096)[:, 6 * RATE :], sound[:, 6 * RATE :], atol=0.01)
