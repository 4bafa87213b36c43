import tracemalloc

import fast_bss_eval
import numpy as np
import pytest
from mixtures import noise

from flowbss.metrics.correlations import Correlations
from flowbss.metrics.scores import scores


def scored(references, estimates, block=10**6):
    signals = np.concatenate([references, estimates])
    correlations = Correlations(len(references), len(signals))
    for start in range(0, signals.shape[1], block):
        correlations.add(signals[:, start : start + block])
    return scores(correlations.cosines())


def filtered(signals, taps):
    return np.array([np.convolve(signal, taps)[: signals.shape[1]] for signal in signals])


@pytest.mark.parametrize(
    "count, block, colour", [(2, 10**6, [1]), (2, 300, np.hanning(40)), (3, 9001, [1, 1])]
)
def test_it_agrees_with_fast_bss_eval_in_blocks_of_any_size(count, block, colour):
    references = filtered(noise(count, 20000), colour) * np.logspace(0, -1, count)[:, None]
    mixing = np.roll(np.eye(count), 1, axis=0) + 0.2 * noise(count, count, seed=1)
    echo = np.r_[1, 0.1 * noise(1, 700, seed=2)[0]]
    estimates = filtered(mixing @ references, echo) + 1e-3 * noise(count, 20000, seed=3)
    order, measures = scored(references, estimates, block)
    *expected, expected_order = fast_bss_eval.bss_eval_sources(references, estimates)
    assert order.tolist() == expected_order.tolist()
    np.testing.assert_allclose([measures[name] for name in ("sdr", "sir", "sar")], expected, atol=1e-4)


@pytest.mark.parametrize(
    "references",
    [
        noise(1, 3000).repeat(2, axis=0),
        noise(2, 5),
        np.sin(np.outer([0.1, 0.2], range(3000))) * np.hanning(3000),
    ],
    ids=["equal", "shorter than the filter", "pure tones"],
)
def test_perfect_estimates_of_degenerate_references_score_high(references):
    _, measures = scored(references, references)
    assert np.isfinite(list(measures.values())).all()
    assert (measures["sdr"] > 90).all() and (measures["sar"] > 90).all()


def test_memory_does_not_follow_the_length():
    correlations, block = Correlations(2, 4), noise(4, 16000)
    tracemalloc.start()
    for _ in range(60):
        correlations.add(block)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 60 * block.nbytes / 4
