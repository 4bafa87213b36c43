import numpy as np
from hypothesis import given
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays

from flowbss.arrays import runs
from flowbss.doubts import Doubt
from flowbss.numerics.grid import Grid
from flowbss.talkers.diarisation import ALL_AT_ONCE, diarise

GRID = Grid(0.05, 4.0)


def shares(*talkers, frames=400):
    """Each talker is a list of (start, stop) frames. There is a little noise, and 5 % of crosstalk."""
    own = np.zeros((len(talkers), frames))
    for row, turns in zip(own, talkers, strict=True):
        for start, stop in turns:
            row[start:stop] = 0.6
    return own + 0.05 * (own.sum(axis=0) - own) + np.random.default_rng(0).uniform(0.003, 0.005, own.shape)


def turns(found):
    return [list(runs(row > 0)) for row in found.talkers]


def test_crosstalk_is_no_turn_and_an_overlap_is_two():
    truth = [(20, 120), (300, 340)], [(100, 220), (360, 390)]
    found = diarise(shares(*truth), (), GRID, pause=1)
    np.testing.assert_allclose(turns(found), truth, atol=3)
    assert found.doubts == ()


def test_only_a_long_pause_ends_a_turn():
    spoken = shares([(20, 100), (115, 200), (260, 300)])
    assert [len(turns(diarise(spoken, (), GRID, pause))[0]) for pause in (0, 1, 5)] == [3, 2, 1]


def test_talkers_and_their_doubts_are_numbered_by_their_first_words():
    spoken = np.vstack([np.zeros(400), shares([(200, 300)], [(20, 120)])])
    found = diarise(spoken, [Doubt("{0} mumbles.", (1,))], GRID, pause=1)
    np.testing.assert_allclose(turns(found)[:2], [[(20, 120)], [(200, 300)]], atol=3)
    assert list(map(str, found.doubts)) == ["source_2 mumbles.", "No speech was found for source_3."]


def test_ceaseless_overlap_is_a_doubt():
    assert diarise(shares([(5, 390)], [(10, 395)]), (), GRID, pause=1).doubts == (Doubt(ALL_AT_ONCE),)


@given(
    arrays(np.float32, st.tuples(st.integers(1, 4), st.integers(1, 60)), elements=st.floats(0, 1, width=32))
)
def test_any_shares_give_talkers_in_range_and_in_order(spoken):
    found = diarise(spoken, (), GRID, pause=0.2).talkers
    assert found.shape == spoken.shape
    assert ((found >= 0) & (found <= 1)).all()
    starts = [np.argmax(row > 0) if row.any() else np.inf for row in found]
    assert starts == sorted(starts)
