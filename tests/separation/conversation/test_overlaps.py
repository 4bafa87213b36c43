import numpy as np
import pytest

from flowbss.separation.conversation.overlaps import blended
from flowbss.separation.conversation.presence import all_at_once, among_sounding, crowded


@pytest.mark.parametrize(
    ("other", "noise", "hertz", "weight"),
    [(1, 1e-4, 0, 0.8), (0, 1e-4, 0, 0), (1, 4, 0, 0), (1, 0.1, 0, 0.7), (1, 0.1, 6000, 0.33)],
    ids=["overlap", "alone", "noisy", "bass", "treble"],
)
def test_the_linear_estimate_counts_only_in_an_overlap_far_above_the_noise(other, noise, hertz, weight):
    wiener = np.array([1, other], np.complex64)[:, None, None] * np.ones((40, 3), np.complex64)
    found = blended(wiener.sum(axis=0, keepdims=True) + noise, wiener, wiener + 1, np.full(40, hertz), 2)
    np.testing.assert_allclose(found[0, 5:-5], 1 + weight, atol=0.02)


@pytest.mark.parametrize(
    ("sources", "expected"), [([1, 0, 3], [-1, 0, -3]), ([0, 2, 0], [0, 2, 0]), ([1, 2, 3], [1, 2, 3])]
)
def test_two_channels_solve_for_two_sounding_sources_and_pass_on_one_or_three(sources, expected):
    found = among_sounding(lambda _, rows: -rows, np.ones((2, 1)), np.array(sources)[:, None])
    assert found.ravel().tolist() == expected


@pytest.mark.parametrize(
    ("rows", "expected"),
    [(["1111", "0111"], True), (["1110", "0011"], False), (["1111", "0000"], False), (["0000"] * 2, False)],
)
def test_people_talk_all_at_once_if_they_mostly_have_company(rows, expected):
    assert all_at_once(np.array([list(row) for row in rows]) == "1") is expected


@pytest.mark.parametrize(
    ("rows", "expected"),
    [(["1111111100", "0011111111"], True), (["1111100000", "0000111111"], False), (["1" * 10], False)],
)
def test_a_recording_is_crowded_if_somebody_talks_over_others_and_hardly_alone(rows, expected):
    assert crowded(np.array([list(row) for row in rows]) == "1", seconds=1.0) is expected


def test_a_long_overlap_between_people_who_are_known_is_not_crowded():
    assert not crowded(np.array([[1] * 40 + [0] * 10, [0] * 10 + [1] * 40], bool), seconds=1.0)
