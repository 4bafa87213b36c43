"""Deciding which of one set of signals is which of another."""

from functools import cache
from itertools import permutations

import numpy as np

from flowbss.arrays import Array

MOST_BY_TRIAL = 5  # trying every order of so few is quicker than importing SciPy


@cache
def _orders(count: int) -> Array:
    return np.array(list(permutations(range(count))))


def best_order(likeness: Array) -> Array:
    """For likeness[..., old, new], the new signal to put in each old one's place: (..., old)."""
    count = likeness.shape[-1]
    if count <= MOST_BY_TRIAL:
        orders = _orders(count)
        return orders[likeness[..., np.arange(count), orders].sum(axis=-1).argmax(axis=-1)]
    from scipy.optimize import linear_sum_assignment

    found = [linear_sum_assignment(each, maximize=True)[1] for each in likeness.reshape(-1, count, count)]
    return np.reshape(found, likeness.shape[:-1])
