"""What recorders do to a signal changes little."""

import numpy as np
import pytest
from mixtures import RATE, gain, run, scene

from flowbss import FlowbssWarning

MIXTURE, TRUTH = scene()
GRAPHS = ["stft_ica", "cqt_ica", "hark_iva"]


@pytest.mark.parametrize("graph", GRAPHS)
def test_level_offset_balance_polarity_and_leading_silence_do_no_harm(graph):
    spoilt = np.pad(1e-4 * (MIXTURE * [[1], [-0.1]] + 0.2), ((0, 0), (3 * RATE, 0)))
    assert gain(TRUTH, 1e4 * run(graph, spoilt)[:, 3 * RATE :], MIXTURE) > 9


@pytest.mark.parametrize("graph", GRAPHS)
@pytest.mark.parametrize(("factor", "words"), [(0, "channel 1 is silent"), (1, "1 and 2 are identical")])
def test_a_dead_or_copied_first_channel_is_left_out_with_a_warning(graph, factor, words):
    with pytest.warns(FlowbssWarning, match=words):
        found = run(graph, np.vstack([factor * MIXTURE[:1], MIXTURE]))
    assert gain(TRUTH, found, MIXTURE) > 9


def test_the_live_graph_copes_with_an_offset_around_digital_silence_and_at_the_end():
    mixture, truth = scene(seconds=6)
    gap = np.arange(5 * RATE, 6 * RATE)
    spoilt = np.insert(mixture + np.array([[0.2], [-0.1]]), np.full(RATE, gap[0]), 0, axis=1)
    found, clean = np.delete(run("live", spoilt), gap, axis=1), run("live", mixture)
    late = np.s_[:, 4 * RATE :]
    assert gain(truth[late], found[late], mixture[late]) > gain(truth[late], clean[late], mixture[late]) - 3


@pytest.mark.parametrize("seed", [9, 11])
def test_spare_microphones_do_not_lead_hark_iva_astray(seed):
    mixture, truth = scene(2, 4, seed=seed)
    assert gain(truth, run("hark_iva", mixture), mixture) > 20


@pytest.mark.parametrize("microphones", [3, 4])
def test_spare_microphones_do_not_spoil_a_short_clip(microphones):
    mixture, truth = scene(2, microphones, seconds=4)
    assert gain(truth, run("separate", mixture), mixture) > 12
