"""The linear assignment problem: matching one set of signals to another, one to one."""

from functools import cache
from itertools import permutations

import numpy as np

from flowbss.arrays import Array

BRUTE_FORCE_LIMIT = 5  # trying every order of so few is quicker than importing SciPy


@cache
def _permutations(count: int) -> Array:
    return np.array(list(permutations(range(count))))


def best_order(similarity: Array) -> Array:
    """The matching with the greatest total similarity.

    `similarity` is (..., old, new). The result is (..., old): the new signal that takes each old one's place.
    """
    count = similarity.shape[-1]
    if count <= BRUTE_FORCE_LIMIT:
        orders = _permutations(count)
        return orders[similarity[..., np.arange(count), orders].sum(axis=-1).argmax(axis=-1)]
    from scipy.optimize import linear_sum_assignment

    found = [linear_sum_assignment(each, maximize=True)[1] for each in similarity.reshape(-1, count, count)]
    return np.reshape(found, similarity.shape[:-1])
