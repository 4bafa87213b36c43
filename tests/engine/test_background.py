"""Slow nodes that work on threads of their own."""

import threading

import numpy as np
import pytest
from meetings import in_turn, meeting
from mixtures import RATE, noise
from threadpoolctl import threadpool_info, threadpool_limits

import flowbss
from flowbss.available_memory import Allowance
from flowbss.engine.graph import read_graph, schedule

GRAPH = """
args: {input: null}
nodes:
  source: {type: AudioSource, INPUT: $input}
  sum: {type: RunningSum}
  both: {type: ChannelMerger}
  sink: {type: Sink}
links: [source -> sum -> both.INPUT1 -> sink, source -> both.INPUT2]
"""


class RunningSum(flowbss.Node):
    inputs, outputs = {"INPUT": flowbss.SampleFormat}, {"OUTPUT": flowbss.SampleFormat}
    flowbss_in_background, flowbss_window, flowbss_working_bytes = True, 0.5, 80_000
    FAIL: bool = flowbss.parameter(False, "")

    def open(self):
        self.total, self.threads = 0, set()

    def process(self, audio):
        self.threads.add(threading.current_thread())
        if self.FAIL:
            raise KeyError("slip")
        sums = self.total + audio.cumsum(axis=1)
        self.total = sums[:, -1:]
        return sums

    def finish(self):
        return self.threads


@pytest.mark.parametrize(("threads", "seconds", "elsewhere"), [(2, 4, True), (1, 4, False), (2, 0.9, False)])
def test_only_a_long_file_with_threads_to_spare_moves_a_node_and_the_order_holds(
    graph_file, monkeypatch, threads, seconds, elsewhere
):
    monkeypatch.setenv("FLOWBSS_THREADS", str(threads))
    audio = np.sign(noise(1, round(seconds * RATE)))
    found = schedule(read_graph(graph_file(GRAPH), [RunningSum]), {"input": (audio, RATE)}).run(packet=500)
    assert np.array_equal(found["sink"], np.vstack([audio.cumsum(axis=1), audio]))
    assert (found["sum"] != {threading.current_thread()}) == elsewhere


@pytest.mark.parametrize("threads", "12")
def test_blas_gives_up_its_threads_to_a_node_that_can_work_in_the_background(
    graph_file, monkeypatch, threads
):
    monkeypatch.setenv("FLOWBSS_THREADS", threads)
    scheduler = schedule(read_graph(graph_file(GRAPH), [RunningSum]), {"input": (noise(1, 4 * RATE), RATE)})
    with threadpool_limits(2):
        before = threadpool_info()
        with scheduler.opened():
            assert {pool["num_threads"] for pool in threadpool_info()} <= {1}
        assert threadpool_info() == before


def test_no_node_moves_where_memory_is_short(graph_file, monkeypatch):
    monkeypatch.setenv("FLOWBSS_THREADS", "2")
    monkeypatch.setattr("flowbss.engine.footprint.memory_allowance", lambda: Allowance("a test", 200_000, 0))
    found = flowbss.Graph.load(graph_file(GRAPH), [RunningSum]).run(input=(noise(1, 4 * RATE), RATE))
    assert found["sum"] == {threading.current_thread()}


def test_a_failure_in_the_background_names_its_node_and_leaves_no_thread(graph_file, monkeypatch):
    monkeypatch.setenv("FLOWBSS_THREADS", "2")
    graph = flowbss.Graph.load(graph_file(GRAPH), [RunningSum]).set({"sum.FAIL": True})
    with pytest.raises(flowbss.FlowbssError, match=r"sum \(RunningSum\) failed"):
        graph.run(input=(noise(1, 4 * RATE), RATE))
    assert not [each for each in threading.enumerate() if each.name.startswith("flowbss-node")]


@pytest.mark.filterwarnings("ignore::flowbss.FlowbssWarning")
def test_isolate_gives_the_same_bits_with_its_nodes_in_the_background(monkeypatch):
    windowed = "TalkerMasks", "TalkerWienerFilter", "GuidedSeparation", "LeakCanceller", "LeakTracker"
    short = {f"{node}.SEPARATION_TIME_LENGTH": 5 for node in windowed} | {"count.PERIOD": 5}
    graph, talk, found = flowbss.Graph.load("isolate").set(short), meeting(in_turn(2, rounds=3)), []
    for threads in "12":
        monkeypatch.setenv("FLOWBSS_THREADS", threads)
        found.append(graph.run(input=(talk.mixture, RATE), output=None)["sink"])
    assert np.array_equal(found[0].sources, found[1].sources)
    assert talk.gains(found[1].sources).min() > 8
