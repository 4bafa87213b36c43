import numpy as np

from flowbss.separation.refinement.leak_tracking import tracked


def test_a_leak_that_turns_over_time_is_cancelled_and_the_sum_is_kept():
    rng = np.random.default_rng(0)
    clean = (rng.normal(size=(2, 16, 600)) + 1j * rng.normal(size=(2, 16, 600))) * rng.uniform(
        size=(2, 1, 600)
    ) ** 4
    leak = 0.2 * np.exp(2j * np.pi * np.arange(600) / 300) * clean[1]  # its mean gain is 0
    leaky = (clean + np.array([leak, -leak])).astype(np.complex64)
    found = tracked(leaky, clean.astype(np.complex64), frames=12, redundancy=1)
    assert np.linalg.norm(found - clean) < 0.4 * np.linalg.norm(leaky - clean)
    np.testing.assert_allclose(found.sum(axis=0), leaky.sum(axis=0), atol=1e-5)


def test_sources_that_take_turns_are_left_alone():
    sources = (np.eye(2).repeat(50, axis=1)[:, None] * np.ones((8, 1))).astype(np.complex64)
    np.testing.assert_array_equal(tracked(sources, sources, frames=12, redundancy=1), sources)
