import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from meetings import FRAMES, in_turn, meeting
from mixtures import RATE

from flowbss.talkers.census import Census


def counted(mixture, count=None, most=16, pieces=1):
    census = Census(FRAMES, RATE, count, most)
    for piece in np.array_split(FRAMES.analyse(mixture), pieces, axis=2):
        census.add(piece)
    return census.conclude()


@settings(max_examples=12)
@given(st.integers(1, 4), st.sampled_from([2, 3, 6]), st.integers(0, 1000))
def test_the_count_is_right_in_any_room(people, microphones, seed):
    assert counted(meeting(in_turn(people, rounds=3), microphones, seed=seed).mixture).count == people


def test_an_overlap_is_not_a_third_person():
    turns = [(1, 0.5, 9.0), (2, 4.5, 13.0), (1, 14.0, 22.0), (2, 18.0, 26.0)]
    assert counted(meeting(turns, 4).mixture).count == 2


def test_people_are_known_again_in_later_windows_however_the_spectra_arrive():
    mixture = meeting(in_turn(2, rounds=14)).mixture
    whole, in_pieces = counted(mixture), counted(mixture, pieces=37)
    assert (len(whole.covariances), whole.doubts) == (2, ())
    np.testing.assert_array_equal(in_pieces.covariances, whole.covariances)


@pytest.mark.parametrize(("count", "most", "found"), [(2, 16, 2), (None, 2, 2), (12, 16, 12)])
def test_a_given_count_and_the_limit_hold(count, most, found):
    assert counted(meeting(in_turn(3), 4).mixture, count, most).count == found


def test_little_speech_is_a_doubt():
    (doubt,) = counted(meeting(in_turn(2, rounds=1)).mixture).doubts
    assert "--sources" in str(doubt)


def test_steady_noise_and_silence_are_nobody():
    noise = np.random.default_rng(0).normal(size=(2, 6 * RATE)).astype(np.float32)
    assert (counted(noise), counted(0 * noise)) == (None, None)
