import numpy as np
from hypothesis import given, settings
from hypothesis import strategies as st

from flowbss.numerics.windows import Windows


def through(windows, stream, packet):
    parts = [windows.push(stream[start : start + packet]) for start in range(0, len(stream), packet)]
    return np.concatenate([part for part in [*parts, windows.flush()] if part is not None])


@settings(max_examples=200)
@given(st.integers(1, 200), st.integers(1, 40), st.integers(0, 9), st.integers(0, 40), st.integers(1, 90))
def test_every_item_comes_out_once_from_a_bounded_window(length, size, overlap, history, packet):
    seen = []
    stream = np.arange(float(length))
    windows = Windows(
        lambda window: seen.append(len(window)) or window.copy(),
        size,
        overlap,
        history,
        length * (packet % 2),
    )
    np.testing.assert_allclose(through(windows, stream, packet), stream)
    assert min(length, size) <= min(seen) <= max(seen) <= size + overlap + history


def test_results_that_disagree_are_faded_into_each_other():
    levels = iter(range(99))
    result = through(Windows(lambda window: window + next(levels), 100, 20), np.ones(450), 7)
    assert result[-1] == 5
    assert np.abs(np.diff(result)).max() < 0.08
