import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from meetings import FRAMES, GRID, fan, in_turn, meeting
from mixtures import RATE

from flowbss.enhancement.noise_changes import steady_stretches


def changes(mixture):
    stretches = steady_stretches(FRAMES.analyse(mixture.astype(np.float32)), GRID)
    return [each.start * GRID.seconds for each in stretches[1:]]


@settings(max_examples=5)
@given(st.floats(2, 8), st.floats(4, 7))
def test_a_fan_s_start_and_stop_are_found_while_people_talk(start, length):
    mixture = meeting(in_turn(2, rounds=4)).mixture
    times = np.arange(mixture.shape[1]) / RATE
    running = (start < times) & (times < start + length)
    np.testing.assert_allclose(
        changes(mixture + fan(len(times), 2, 0.03) * running), [start, start + length], atol=0.8
    )


def test_a_second_fan_that_joins_the_first_is_a_second_change():
    mixture = meeting(in_turn(2, rounds=4)).mixture
    times = np.arange(mixture.shape[1]) / RATE
    level = 0.002 * (times > 6) + 0.02 * (times > 14)
    np.testing.assert_allclose(changes(mixture + fan(len(times), 2, 1) * level), [6, 14], atol=0.6)


@pytest.mark.parametrize("turns", [in_turn(3), [(1, 5, 20), (2, 5, 20)], [(1, 0, 0.1)]])
def test_speech_is_no_change_even_if_it_never_pauses(turns):
    assert changes(meeting(turns).mixture) == []
