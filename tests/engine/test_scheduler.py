import numpy as np
import pytest
from mixtures import RATE, build, chain, noise, run

from flowbss import FlowbssError
from flowbss.engine.formats import SampleFormat
from flowbss.engine.graph import schedule
from flowbss.engine.node import Node
from flowbss.engine.parameters import parameter


class Through(Node):
    inputs = {"INPUT": SampleFormat}
    outputs = {"OUTPUT": SampleFormat}

    def process(self, audio):
        return audio


class Hold(Through):
    SAMPLES: int = parameter(0, "How much is held back.")
    ADMITS: float = parameter(0, "The latency that it declares.")

    def latency(self):
        return self.ADMITS

    def open(self):
        self.held = np.empty((1, 0))

    def process(self, audio):
        self.held = np.concatenate([self.held, audio], axis=1)
        ready, self.held = self.held[:, : -self.SAMPLES], self.held[:, -self.SAMPLES :]
        return ready

    def flush(self):
        return self.held


def diamond(hold):
    nodes = {"hold": {"type": "Hold", **hold}, "merge": {"type": "ChannelMerger"}}
    return build(nodes, "source -> hold -> merge.INPUT1 -> sink", "source -> merge.INPUT2", classes=[Hold])


@pytest.mark.parametrize("packet", [1, 160, 100000])
def test_branches_of_unequal_latency_are_aligned(packet):
    audio = noise(1, 3000)
    found = run(diamond({"SAMPLES": 800, "ADMITS": 800 / RATE}), audio, packet=packet)
    assert np.array_equal(found, audio[[0, 0]])


def test_a_queue_is_bounded_by_the_declared_latencies():
    with pytest.raises(FlowbssError, match="merge has waited too long for hold"):
        run(diamond({"SAMPLES": 800, "ADMITS": 0.001}), noise(1, 3000), packet=10)


def test_two_sources_are_read_in_step_and_the_shorter_ends_in_silence():
    nodes = {"other": {"type": "AudioSource", "INPUT": "unused"}, "merge": {"type": "ChannelMerger"}}
    graph = build(nodes, "source -> merge.INPUT1 -> sink", "other -> merge.INPUT2")
    long, short = noise(1, 5000), noise(1, 1234, seed=1)
    found = run(graph.set({"other.INPUT": (short, RATE)}), long, packet=50)
    assert np.array_equal(found, np.concatenate([long, np.pad(short, ((0, 0), (0, 5000 - 1234)))]))


def test_a_node_can_have_several_outputs():
    class Split(Through):
        outputs = {"PLUS": SampleFormat, "MINUS": SampleFormat}

        def negotiate(self, given):
            return given, given

        def process(self, audio):
            return audio, -audio

    graph = build({"split": {"type": "Split"}}, "source -> split.MINUS -> sink", classes=[Split])
    assert np.array_equal(run(graph, noise(1, 9)), -noise(1, 9))


def test_output_keeps_pace_when_frames_come_one_at_a_time():
    graph = chain({"type": "MultiFFT"}, {"type": "Synthesize"})
    done = []
    scheduler = schedule(graph, {"input": (noise(2, 1600), RATE), "output": None})
    scheduler.run(lambda seconds, total: done.append(round(seconds * RATE)), packet=160)
    assert done == [max(0, 160 * count - 352) for count in range(1, 11)] + [1600]
    assert scheduler.stages["sink"].delay == pytest.approx(512 / RATE)


@pytest.mark.parametrize("stage", ["open", "process", "flush", "finish"])
@pytest.mark.parametrize(
    ("raised", "seen"), [(OSError, FlowbssError), (KeyboardInterrupt, KeyboardInterrupt)]
)
def test_nodes_are_closed_whatever_fails(stage, raised, seen, tmp_path):
    closed = []

    def fail(*_):
        raise raised

    watcher = type("Watcher", (Through,), {"close": lambda self: closed.append(type(self).__name__)})
    failing = type("Failing", (watcher,), {stage: fail})
    with pytest.raises(seen):
        run(
            chain({"type": "Watcher"}, {"type": "Failing"}, classes=[watcher, failing]),
            noise(1, 9),
            output=tmp_path,
        )
    assert closed == ["Failing", "Watcher"]
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize(
    ("process", "words"),
    [(lambda self, x: x[:1], "its format says"), (lambda self, x: x.fill(0), "read-only")],
)
def test_a_node_that_breaks_the_rules_is_named(process, words):
    with pytest.raises(FlowbssError, match=f"n0 .*{words}"):
        run(chain({"type": "Rude"}, classes=[type("Rude", (Through,), {"process": process})]), noise(2, 9))


@pytest.mark.parametrize(("channels", "factor"), [(1, 3), (2, 2)])
def test_only_the_chosen_route_runs(channels, factor):
    nodes = {
        "route": {"type": "Route", "SOURCES": 2},
        "double": {"type": "MultiGain", "GAIN": 2},
        "triple": {"type": "MultiGain", "GAIN": 3},
        "join": {"type": "Join"},
    }
    links = (
        "source -> route.ENOUGH -> double -> join.INPUT1 -> sink",
        "route.TOO_FEW -> triple -> join.INPUT2",
    )
    audio = noise(channels, 99)
    assert np.array_equal(run(build(nodes, *links), audio, packet=7), factor * audio)
