from pathlib import Path

import flowbss_graphs
import numpy as np
import pytest
import soxr
from mixtures import RATE, chain, gain, run, scene

from flowbss import InputError
from flowbss.metrics.si_sdr import si_sdr

PART = Path(flowbss_graphs.__file__).parent / "parts" / "crowd.yaml"
WINDOWED = "cluster", "long_filter", "short_filter", "last_filter"


def crowd(sources=3, seconds=15):
    graph = chain({"type": str(PART), "sources": sources})
    return graph.set({f"n0.{name}.SEPARATION_TIME_LENGTH": seconds for name in WINDOWED})


@pytest.mark.parametrize(("sources", "microphones", "least"), [(3, 2, 4.5), (4, 3, 7)])
def test_it_separates_more_talkers_than_microphones(sources, microphones, least):
    mixture, truth = scene(sources, microphones, seconds=6)
    found = run(crowd(sources), mixture)
    assert gain(truth, found, mixture) > least  # noise overlaps more than speech does
    np.testing.assert_allclose(found.sum(axis=0), mixture[0], atol=1e-4)


@pytest.mark.parametrize("rate", [8000, 96000])
def test_two_seconds_are_enough_at_any_rate(rate):
    mixture, truth = (soxr.resample(each.T, RATE, rate).T for each in scene(3, 2, seconds=2))
    assert gain(truth, run(crowd(), mixture, rate), mixture) > 6


def test_talkers_keep_their_outputs_across_windows_and_digital_silence():
    mixture, truth = scene(3, 2, seconds=19)
    mixture[:, 7 * RATE : 13 * RATE] = 0
    found = run(crowd(seconds=4), mixture)
    parts = [slice(start * RATE, (start + 3) * RATE) for start in (0, 4, 13, 16)]
    orders = {tuple(si_sdr(truth[:, part], found[:, part]).argmax(axis=1)) for part in parts}
    assert [sorted(order) for order in orders] == [[0, 1, 2]]
    assert not found[:, 8 * RATE : 12 * RATE].any()


def test_results_do_not_depend_on_packets_threads_or_level(monkeypatch):
    mixture, _ = scene(3, 2, seconds=3)
    monkeypatch.setenv("FLOWBSS_THREADS", "1")
    whole = run(crowd(seconds=2), mixture)
    np.testing.assert_allclose(run(crowd(seconds=2), mixture / 2**30) * 2**30, whole, atol=1e-4)
    monkeypatch.setenv("FLOWBSS_THREADS", "3")
    np.testing.assert_allclose(run(crowd(seconds=2), mixture, packet=777), whole, atol=1e-6)


@pytest.mark.parametrize(("channels", "words"), [([0], "one channel"), ([0, 0], "identical")])
def test_it_needs_two_channels_that_differ(channels, words):
    with pytest.raises(InputError, match=words):
        run(crowd(), scene(3, 2, seconds=1)[0][channels])
