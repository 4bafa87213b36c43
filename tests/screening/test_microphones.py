import numpy as np
from hypothesis import given, settings
from hypothesis import strategies as st
from mixtures import RATE, noise, scene

from flowbss.layout import File, Gap, Layout
from flowbss.screening.microphones.excerpts import MOST_PIECES, Excerpts
from flowbss.screening.microphones.lags import lateness
from flowbss.screening.microphones.lineup import Lineup, Plan
from flowbss.screening.microphones.relations import Relations

ARRAY = scene(microphones=3, seconds=5)[0]
QUICK = settings(max_examples=20, deadline=None, derandomize=True)


@QUICK
@given(st.integers(0, 2), st.integers(600, RATE), st.sampled_from([-1, 1]))
def test_the_one_channel_that_is_out_of_step_is_found(channel, lag, sign):
    audio = ARRAY.copy()
    audio[channel] = np.roll(audio[channel], sign * lag)
    late = lateness(audio, RATE, Relations(audio, RATE))
    assert np.flatnonzero(late).tolist() == [channel]
    assert abs(late[channel] - sign * lag) <= 5


@QUICK
@given(st.lists(st.integers(-300, 300), min_size=2, max_size=2), st.integers(1, 700))
def test_the_lineup_moves_and_fills_whatever_the_packets(late, packet):
    audio, layout = noise(3, 1000), Layout.of([File("a", 2, 1000, 1000, 0)])
    lineup = Lineup(Plan(Layout(layout.rows, gaps=(Gap(1, 0.2, 0.3),)), [2, 0], late, []), 1000)
    blocks = [lineup.push(audio[:, start : start + packet]) for start in range(0, 1000, packet)]
    wanted = np.array(
        [np.pad(audio[row], 300)[300 + lag :][:1000] for row, lag in zip([2, 0], late, strict=True)]
    )
    wanted[1, 200:300] = wanted[0, 200:300]
    assert np.array_equal(np.hstack([*blocks, lineup.flush()]), wanted)


def test_the_excerpts_of_a_long_recording_are_few_and_hold_its_only_talk():
    excerpts = Excerpts(2, 1000)
    for second in range(600):
        excerpts.add(noise(2, 1000, seed=second) * (1 if second == 333 else 1e-3))
    audio, powers = excerpts.conclude()
    assert audio.shape[1] <= MOST_PIECES * 4096
    assert np.abs(audio).max() > 0.9
    assert powers.shape == (2, 600_000 // excerpts.block)
