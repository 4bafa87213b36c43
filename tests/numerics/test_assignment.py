import numpy as np
from hypothesis import given
from hypothesis import strategies as st
from scipy.optimize import linear_sum_assignment

from flowbss.numerics.assignment import best_order


@given(st.integers(1, 8), st.integers(0, 999))
def test_the_order_is_the_hungarian_one(count, seed):
    similarity = np.random.default_rng(seed).normal(size=(3, count, count))
    assert best_order(similarity).tolist() == [
        linear_sum_assignment(-each)[1].tolist() for each in similarity
    ]
