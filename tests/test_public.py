"""What is public stays. If a test here fails, mend the code and not the promise."""

import numpy as np
import pytest
import soundfile
import surface
from conversation import conversation
from mixtures import RATE, noise, scene
from tracking import GRAPH, SQUARE, SeatedTalkers

import flowbss

VERSION_1 = surface.PROMISED.with_name("version_1.yaml")
RESULTS_0_2 = surface.PROMISED.with_name("results_0.2")


def test_everything_that_was_promised_is_still_there():
    assert len(surface.promised()) > 300
    assert sorted(surface.promised() - surface.facts()) == []


def test_node_takes_no_new_name_from_its_subclasses():
    names = {*vars(flowbss.Node), *flowbss.Node.__annotations__}
    assert {name for name in names if not name.startswith(("__", "flowbss_"))} <= {
        *("inputs", "outputs", "negotiate", "latency", "open", "process", "flush", "finish", "close"),
        *("duration", "expected_duration", "files_read", "files_written", "input_delay", "input_formats"),
        *("optional", "pace", "unaligned"),
    }


@pytest.mark.parametrize(
    ("args", "settings", "factor"),
    [({}, {}, 0.6), ({"Gain": "0.05"}, {}, 0.3), ({}, {"part.back.output_gain": 0.25}, 0.3)],
)
def test_a_version_1_graph_file_gives_its_known_answer(tmp_path, args, settings, factor):
    audio = noise(2, 4000)
    found = flowbss.Graph.load(VERSION_1).set(settings).run(input=(audio, RATE), output=tmp_path, **args)
    assert found == {"sink": [tmp_path / "nested" / "us$_1.wav", tmp_path / "nested" / "us$_2.wav"]}
    results = [soundfile.read(path)[0] for path in found["sink"]]
    assert np.allclose(results, [factor * audio[1], -audio[0]], atol=1e-5)


def test_the_text_files_of_an_isolation_keep_their_formats(tmp_path, audio_file):
    graph = flowbss.Graph.load(GRAPH, [SeatedTalkers])
    graph.run(input=audio_file(conversation(2), "talk.wav"), output=tmp_path / "out", array=SQUARE)
    stored = sorted(RESULTS_0_2.iterdir())
    assert [path.name for path in stored] == [
        ".source.flowbss.json",
        "directions.csv",
        "turns.rttm",
        "turns.txt",
    ]
    for path in stored:
        assert (tmp_path / "out" / path.name).read_bytes() == path.read_bytes(), path.name


def test_a_warning_points_at_the_callers_line():
    with pytest.warns(flowbss.FlowbssWarning, match="channel 3 is silent") as caught:
        flowbss.separate(np.pad(scene(seconds=2)[0], ((0, 1), (0, 0))), RATE)
    assert {each.filename for each in caught} == {__file__}
