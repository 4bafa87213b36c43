import numpy as np
import pytest
from mixtures import gain, run, scene

from flowbss import Graph, InputError
from flowbss.engine.faults import GraphError


def graph(method, seconds=3, **parameters):
    parameters |= {"ITERATION_METHOD": method, "SEPARATION_TIME_LENGTH": seconds, "MAX_ITERATION": 45}
    return Graph.load("hark_iva").set({f"separate.{name}": value for name, value in parameters.items()})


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
