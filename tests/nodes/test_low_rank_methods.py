import numpy as np
import pytest
from mixtures import RATE, gain, in_room, run, scene, talkers

from flowbss import Graph, InputError
from flowbss.engine.faults import GraphError
from flowbss.metrics.si_sdr import si_sdr

METHODS = ["ILRMA", "FastMNMF"]


def graph(method, seconds=3, **parameters):
    parameters |= {"ITERATION_METHOD": method, "SEPARATION_TIME_LENGTH": seconds, "MAX_ITERATION": 45}
    return Graph.load("hark_iva").set({f"separate.{name}": value for name, value in parameters.items()})


@pytest.mark.parametrize(("sources", "microphones"), [(2, 2), (3, 3), (2, 4)])
@pytest.mark.parametrize("method", METHODS)
def test_talkers_keep_their_outputs_across_windows(method, sources, microphones):
    mixture, truth = scene(sources, microphones, seconds=6.7)
    found = run(graph(method), mixture, sources=sources)
    order = si_sdr(truth, found).argmax(axis=1)
    for start in (0, 3 * RATE, 6 * RATE):
        part = slice(start, start + 3 * RATE)
        assert si_sdr(truth[:, part], found[:, part]).argmax(axis=1).tolist() == order.tolist()
        assert gain(truth[:, part], found[:, part], mixture[:, part]) > 8


@pytest.mark.parametrize("method", METHODS)
def test_talkers_keep_their_outputs_through_a_rest_and_digital_silence(method):
    dry = talkers(2, 22)
    dry[0, 4 * RATE : 10 * RATE] = 0
    mixture, truth = in_room(dry, 2)
    mixture[:, 12 * RATE : 18 * RATE] = truth[:, 12 * RATE : 18 * RATE] = 0
    found = run(graph(method, 2), mixture)
    both = np.r_[: 4 * RATE, 18 * RATE : 22 * RATE]
    assert gain(truth[:, both], found[:, both], mixture[:, both]) > 10
    assert not found[:, 13 * RATE : 17 * RATE].any()


def test_fast_mnmf_gives_more_sources_than_channels_and_they_sum_to_the_first():
    mixture, truth = scene(3, 2, seconds=6, seed=1)
    found = run(graph("FastMNMF"), mixture, sources=3)
    np.testing.assert_allclose(found.sum(axis=0), mixture[0], atol=1e-4)
    assert gain(truth, found, mixture) > 3


@pytest.mark.parametrize("change", [{"NUMBER_OF_BASES": 3}, {"SEED": 1}])
def test_the_models_parameters_reach_it(change):
    mixture, _ = scene(seconds=1)
    assert not np.array_equal(run(graph("ILRMA", **change), mixture), run(graph("ILRMA"), mixture))


def test_what_a_method_cannot_do_is_refused():
    mixture, _ = scene(seconds=1)
    with pytest.raises(InputError, match="one for each of 3 sources"):
        run(graph("ILRMA"), mixture, sources=3)
    with pytest.raises(InputError, match="identical"):
        run(graph("FastMNMF"), mixture[[0, 0]], sources=3)
    with pytest.raises(GraphError, match="must be ProjectionBack"):
        run(graph("FastMNMF", SCALING="UnitDeterminant"), mixture)
