import logging
import subprocess
import sys
from types import SimpleNamespace

import numpy as np
import pytest
import soundfile
from mixtures import RATE, build, chain, noise, run

import flowbss
from flowbss import FlowbssWarning, InputError
from flowbss.available_memory import Allowance
from flowbss.engine.formats import SampleFormat
from flowbss.engine.graph import schedule
from flowbss.engine.node import Node, Survey
from flowbss.errors import inform, warn

CALLS = []
AUDIO = noise(3, 5000) * np.float32([[1], [0], [0.5]])


@pytest.fixture(autouse=True)
def no_calls_yet():
    CALLS.clear()


class Through(Node):
    inputs = {"INPUT": SampleFormat}
    outputs = {"OUTPUT": SampleFormat}

    def open(self):
        assert not hasattr(self, "used")
        self.used = True
        CALLS.append("open")

    def process(self, audio):
        return audio

    def finish(self):
        CALLS.append("finish")

    def close(self):
        CALLS.append("close")


class Sounding(Survey):
    """Keeps the channels that are not silent, scaled so that the highest peak is 1."""

    inputs = {"INPUT": SampleFormat}
    outputs = {"OUTPUT": SampleFormat}
    kept = (0,)

    def negotiate(self, given, *_):
        return given.with_channels(len(self.kept))

    def begin_survey(self):
        CALLS.append("survey")
        self.peaks = 0

    def survey(self, *blocks):
        self.peaks = np.maximum(self.peaks, abs(blocks[-1]).max(axis=1))

    def conclude(self):
        self.kept = np.flatnonzero(self.peaks)

    def process(self, audio):
        return audio[self.kept] / self.peaks.max()


class Guided(Sounding):
    inputs = {"INPUT": SampleFormat, "GUIDE": SampleFormat}
    survey_only = frozenset({"GUIDE"})


def graph_of(*types, more=()):
    return chain(*({"type": name} for name in types), classes=[Through, Sounding, *more])


EXPECTED = AUDIO[[0, 2]] / abs(AUDIO).max()


@pytest.mark.parametrize("packet", [7, 100000])
def test_a_survey_sees_the_whole_recording_and_then_sets_the_number_of_channels(packet):
    assert np.array_equal(run(graph_of("Sounding"), AUDIO, packet=packet), EXPECTED)


def test_each_generation_of_surveys_gets_a_pass_of_only_what_is_upstream():
    assert np.array_equal(run(graph_of("Through", "Sounding", "Sounding"), AUDIO), EXPECTED)
    assert [*["open", "survey", "close"] * 2, "open", "finish", "close"] == CALLS
    CALLS.clear()
    run(graph_of("Sounding", "Through"), AUDIO)
    assert CALLS == ["survey", "open", "finish", "close"]


def test_surveys_side_by_side_share_a_pass():
    nodes = {name: {"type": "Sounding"} for name in "ab"}
    nodes |= {"first": {"type": "Through"}, "merge": {"type": "ChannelMerger"}}
    links = "source -> first -> a -> merge.INPUT1 -> sink", "first -> b -> merge.INPUT2"
    found = run(build(nodes, *links, classes=[Through, Sounding]), AUDIO)
    assert np.array_equal(found, np.concatenate([EXPECTED] * 2))
    assert CALLS.count("open") == 2


def test_what_feeds_only_the_survey_does_not_run_again():
    nodes = {"first": {"type": "Through"}, "gain": {"type": "MultiGain", "GAIN": 2}, "s": {"type": "Guided"}}
    links = "source -> s.INPUT -> sink", "source -> first -> gain -> s.GUIDE"
    assert np.array_equal(run(build(nodes, *links, classes=[Through, Guided]), AUDIO), EXPECTED / 2)
    assert CALLS == ["open", "survey", "close"]


def test_a_survey_can_change_the_route():
    nodes = {
        "s": {"type": "Sounding"},
        "route": {"type": "Route", "SOURCES": 2},
        "double": {"type": "MultiGain", "GAIN": 2},
        "triple": {"type": "MultiGain", "GAIN": 3},
        "join": {"type": "Join"},
    }
    links = (
        "source -> s -> route.ENOUGH -> double -> join.INPUT1 -> sink",
        "route.TOO_FEW -> triple -> join.INPUT2",
    )
    scheduler = schedule(build(nodes, *links, classes=[Sounding]), {"input": (AUDIO, RATE), "output": None})
    assert np.array_equal(scheduler.run()["sink"], 2 * EXPECTED)
    assert {step.name for step in scheduler.steps} == {"source", "s", "route", "double", "join", "sink"}


def test_warnings_and_notes_come_once(caplog):
    class Talkative(Through):
        def flush(self):
            warn("Careful.")
            inform("By the way.")

    graph = graph_of("Talkative", "Sounding", more=[Talkative])
    with caplog.at_level(logging.INFO, "flowbss"), pytest.warns(FlowbssWarning) as caught:
        run(graph, AUDIO)
        run(graph, AUDIO)
    assert [str(each.message) for each in caught] == ["Careful."] * 2
    assert caplog.messages == ["By the way."] * 2


def test_progress_rises_once_through_all_passes_to_the_recordings_length():
    told = []
    scheduler = schedule(graph_of("Sounding", "Sounding"), {"input": (AUDIO, RATE), "output": None})
    scheduler.run(lambda done, total: told.append(done / total), packet=2500)
    assert told == pytest.approx(np.array([0.5, 1, 1, 1.5, 2, 2, 7, 12, 12]) / 12)


@pytest.mark.parametrize(("name", "subtype"), [("in.wav", "FLOAT"), ("in.flac", "PCM_24")])
def test_a_file_is_read_again_and_recorded_once(audio_file, tmp_path, name, subtype):
    path = audio_file(AUDIO / 8, name, subtype=subtype)
    graph = graph_of("Sounding").set({"source.RECORD": tmp_path / "kept.wav", "source.SECONDS": 0.25})
    found = graph.run(input=path, output=tmp_path / "out")
    assert [each.name for each in found["sink"]] == ["source_1.wav", "source_2.wav"]
    assert sorted((tmp_path / "out").iterdir()) == found["sink"]
    part = AUDIO[:, :4000]
    assert np.allclose(soundfile.read(found["sink"][1])[0], part[2] / abs(part).max(), atol=1e-5)
    assert np.allclose(soundfile.read(tmp_path / "kept.wav")[0].T, part / 8, atol=1e-6)


def test_raw_pcm_from_a_pipe_is_kept_and_gives_what_the_array_gives(tmp_path, monkeypatch):
    monkeypatch.setattr("tempfile.tempdir", str(tmp_path))
    raw = {"source.SAMPLING_RATE": RATE, "source.CHANNEL_COUNT": 3, "source.ENCODING": "float32"}
    copy = "import sys; sys.stdout.buffer.write(sys.stdin.buffer.read())"
    with subprocess.Popen(
        [sys.executable, "-c", copy], stdin=subprocess.PIPE, stdout=subprocess.PIPE
    ) as pipe:
        pipe.stdin.write(AUDIO.T.astype("<f4").tobytes())
        pipe.stdin.close()
        monkeypatch.setattr("sys.stdin", pipe.stdout)
        scheduler = schedule(graph_of("Sounding").set(raw), {"input": "-", "output": None})
        assert np.array_equal(scheduler.run()["sink"], EXPECTED)
    assert scheduler.stages["n0"].node.expected_duration == AUDIO.shape[1] / RATE
    assert not list(tmp_path.iterdir())


def test_live_sound_is_refused(command, graph_file, monkeypatch):
    with pytest.raises(InputError, match="cannot run on a device: its node n0 looks at the whole"):
        graph_of("Sounding").run(input="device:", output=None)
    with pytest.raises(InputError, match="cannot run on a stream"):
        flowbss.Stream(RATE, 2, graph_of("Sounding"))
    monkeypatch.setattr("flowbss.engine.graph.node_types", lambda: {"Sounding": Sounding})
    status, _, error = command("live", "-o", "out", "--graph", graph_file("nodes: {s: {type: Sounding}}"))
    assert (status, "Record to a file first" in error) == (2, True)


@pytest.mark.parametrize("name", ["out", "out/source_1.wav", "out/source_2.wav"])
def test_what_is_in_the_way_is_refused_before_the_survey(tmp_path, name):
    (tmp_path / name).parent.mkdir(exist_ok=True)
    (tmp_path / name).write_text("mine")
    before = sorted(tmp_path.rglob("*"))
    with pytest.raises(InputError, match=r"is a file|not as flowbss wrote it"):
        run(graph_of("Sounding"), AUDIO, output=tmp_path / "out")
    assert (CALLS, sorted(tmp_path.rglob("*"))) == ([], before)


def test_the_folder_is_locked_through_all_passes(tmp_path):
    def second_run(*_):
        with pytest.raises(InputError, match="Another run"):
            run(graph_of("Sounding"), AUDIO, output=tmp_path)

    schedule(graph_of("Sounding"), {"input": (AUDIO, RATE), "output": tmp_path}).run(second_run)
    assert CALLS == ["survey"]


def test_too_little_memory_for_rendering_is_refused_before_the_survey(monkeypatch):
    class Greedy(Through):
        flowbss_held_bytes = 1 << 40

    allowance = Allowance(name="the test", limit=1 << 32, used=0, virtual=False)
    monkeypatch.setattr("flowbss.engine.footprint.memory_allowance", lambda: allowance)
    with pytest.raises(InputError, match="of memory"):
        run(graph_of("Sounding", "Greedy", more=[Greedy]), AUDIO)
    assert not CALLS


def test_a_survey_that_refuses_the_recording_leaves_nothing(tmp_path):
    class Picky(Sounding):
        def conclude(self):
            raise InputError("Nobody speaks.")

    with pytest.raises(InputError, match="Nobody"):
        run(graph_of("Through", "Picky", more=[Picky]), AUDIO, output=tmp_path / "new" / "out")
    assert (CALLS, list(tmp_path.iterdir())) == (["open", "survey", "close"], [])


def test_a_survey_without_outputs_gives_its_result_at_the_end(graph_file):
    class Count(Survey):
        inputs = {"INPUT": SampleFormat}
        samples = 0

        def survey(self, audio):
            self.samples += audio.shape[1]

        def finish(self):
            return self.samples

    path = graph_file("""
        args: {input: null}
        nodes: {source: {type: AudioSource, INPUT: $input}, count: {type: Count}}
        links: [source -> count]
    """)
    assert flowbss.Graph.load(path, [Count]).run(input=(AUDIO, RATE)) == {"count": 5000}


def test_a_nodes_time_is_summed_over_all_passes(monkeypatch):
    clock = [0]

    class Slow(Through):
        def flush(self):
            clock[0] += 1

    monkeypatch.setattr("flowbss.engine.stage.time", SimpleNamespace(perf_counter=lambda: clock[0]))
    graph = graph_of("Slow", "Sounding", "Sounding", more=[Slow])
    scheduler = schedule(graph, {"input": (AUDIO, RATE), "output": None})
    scheduler.run()
    assert [stage.busy for stage in scheduler.stages.values()] == [0, 3, 0, 0, 0]


class Mender(Through):
    """Doubles a recording that peaks under 1."""

    def open(self):
        super().open()
        self.flowbss_changed_nothing = True

    def process(self, audio):
        self.flowbss_changed_nothing &= bool(abs(audio).max() >= 1)
        return audio if self.flowbss_changed_nothing else 2 * audio


@pytest.mark.parametrize(("level", "openings"), [(1, 1), (0.25, 2)])
def test_later_passes_go_past_a_node_that_changed_nothing(graph_file, level, openings):
    text = """
    args: {input: null}
    nodes:
      source: {type: AudioSource, INPUT: $input}
      mend: {type: Mender}
      look: {type: Sounding}
      sink: {type: Sink}
    links: [source -> mend -> look -> sink]
    """
    audio = np.sign(AUDIO[:1])
    found = flowbss.Graph.load(graph_file(text), [Mender, Sounding]).run(input=(level * audio, RATE))["sink"]
    assert np.array_equal(found, audio)
    assert (CALLS.count("survey"), CALLS.count("close")) == (1, openings)
