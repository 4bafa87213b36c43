import numpy as np
import pytest
from mixtures import RATE, noise

from flowbss.screening.offsets import OffsetFollower, without_offsets


def followed(audio, block):
    follower = OffsetFollower(len(audio), RATE)
    return np.hstack([follower.push(audio[:, at : at + block]) for at in range(0, audio.shape[1], block)])


def test_a_streams_offset_goes_whatever_the_blocks_and_silence_stays():
    sound = noise(2, 3 * RATE)
    sound[:, RATE : 2 * RATE] = 0
    audio = sound + np.float32([[0.5], [0]]) * sound.any(axis=0)
    found = followed(audio, 160)
    np.testing.assert_array_equal(found, followed(audio, 7777))
    np.testing.assert_allclose(found[:, RATE // 8 :], sound[:, RATE // 8 :], atol=0.03)
    assert not found[:, RATE : 2 * RATE].any()


@pytest.mark.parametrize("later", [0, -0.5])
def test_an_offset_that_changes_is_followed(later):
    sound = noise(1, 8 * RATE)
    audio = sound + np.where(np.arange(8 * RATE) < 2 * RATE, 0.5, later).astype(np.float32)
    np.testing.assert_allclose(followed(audio, 4096)[:, 6 * RATE :], sound[:, 6 * RATE :], atol=0.01)


def test_a_sources_own_offset_leaves_the_channel_where_it_is_faint_too():
    mixing, sources = np.float32([[1, 0.1], [0.01, 1]]), noise(2, RATE)
    sources -= sources.mean(axis=1, keepdims=True)
    shifted = sources + np.float32([[0.3 * sources.std()], [0]])
    np.testing.assert_allclose(without_offsets(mixing @ shifted), mixing @ sources, atol=1e-6)


def test_sound_without_an_offset_is_not_changed():
    np.testing.assert_array_equal(without_offsets(noise(2, RATE)), noise(2, RATE))
