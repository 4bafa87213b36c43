from itertools import permutations

import numpy as np
import pytest
from mixtures import noise

from flowbss.metrics.distance import matched_distances


def by_definition(reference, estimate):
    reference, estimate = reference / np.linalg.norm(reference), estimate / np.linalg.norm(estimate)
    return min(((estimate - sign * reference) ** 2).sum() for sign in (1, -1))


@pytest.mark.parametrize("count", [1, 2, 3, 6])
def test_it_is_the_definition_under_the_best_of_all_assignments(count):
    references = noise(count, 200).astype(float)
    estimates = noise(count, count, seed=1) @ references
    pairs = np.array([[by_definition(one, other) for other in estimates] for one in references])
    best = min((pairs[range(count), order] for order in permutations(range(count))), key=sum)
    np.testing.assert_allclose(matched_distances(references, estimates), best, atol=1e-12)


def test_order_scale_and_sign_cost_nothing():
    references = noise(3, 500)
    distances = matched_distances(references, references[[2, 0, 1]] * np.float32([[-4], [2**-30], [1]]))
    assert (distances >= 0).all() and (distances < 1e-14).all()


def test_sixty_degrees_is_one_and_a_right_angle_is_two():
    estimates = np.array([[0, 0, 1], [1, 0, 3**0.5]])
    np.testing.assert_allclose(matched_distances(np.eye(3)[:2], estimates), [1, 2])


def test_a_silent_estimate_is_as_far_as_can_be():
    references = noise(2, 500)
    estimates = np.stack([references[1], np.zeros(500)])
    np.testing.assert_allclose(matched_distances(references, estimates), [2, 0], atol=1e-14)


def test_unequal_counts_are_refused():
    with pytest.raises(ValueError, match=r"\(3, 50\).*\(2, 50\)"):
        matched_distances(noise(3, 50), noise(2, 50))
