import re
import subprocess
import sys

import numpy as np
import pytest
import soundfile
from mixtures import gain, scene

import flowbss
from flowbss.engine.document import shipped_graphs


def results(folder):
    return np.array([soundfile.read(path)[0] for path in sorted(folder.glob("*.wav"))])


def test_demo_isolates_the_example_and_says_how_well(command, tmp_path):
    status, out, _ = command("demo")
    assert status == 0
    assert float(re.search(r"microphone: ([\d.]+) dB", out)[1]) > 17
    assert out.splitlines()[-1].endswith("demo/noise.wav, demo/turns.rttm, demo/turns.txt, demo/report.html")
    assert results(tmp_path / "demo").shape == (3 + 1, 28 * 16000)


def test_separate_and_run_and_python_give_the_same_result(command, audio_file, tmp_path):
    mixture, truth = scene(seconds=8)
    assert command("separate", audio_file(mixture), "-o", "a")[0] == 0
    left, right = audio_file(mixture[:1], "l.wav"), audio_file(mixture[1:], "r.wav")
    assert command("run", "separate", f"input={left}", f"input={right}", "output=b")[0] == 0
    assert np.array_equal(results(tmp_path / "a"), results(tmp_path / "b"))
    assert np.array_equal(results(tmp_path / "a"), flowbss.separate(mixture, 16000))
    assert gain(truth, results(tmp_path / "a"), mixture) > 10


def test_options_reach_the_graph(command, audio_file, tmp_path):
    mixture, truth = scene(3, 3)
    path = audio_file(np.concatenate([0 * mixture[:1], mixture]))
    options = "--sources 3 --graph hark_iva --channels 2,3,4 --set synthesize.output_gain=-1 -o out"
    assert command("separate", path, *options.split())[0] == 0
    assert gain(truth, results(tmp_path / "out"), mixture) > 8
    np.testing.assert_allclose(results(tmp_path / "out").sum(axis=0), -mixture[0], atol=1e-3)


@pytest.mark.parametrize(
    ("words", "message"),
    [
        ("missing.wav", "missing.wav cannot be read: No such file"),
        ("empty.wav", "empty.wav is empty"),
        ("header.wav", "header.wav holds no audio"),
        ("text.wav", "text.wav is not audio"),
        (".", "cannot be read: Is a directory"),
        ("mono.wav", "mono.wav has one channel"),
        ("in.wav --channels 1,3", "in.wav has no channel 3"),
        ("in.wav --graph hark", "did you mean hark_iva?"),
        ("in.wav --graph text.wav", "text.wav:1: a graph file is a mapping"),
        ("in.wav --graph hark_iva --sources 3", "in.wav has 2 channels"),
        ("in.wav --sources 0", "should be 1 to"),
        ("in.wav --set fft.LENGHT=3", "did you mean LENGTH?"),
        ("in.wav --set fft", "Expected --set node.PARAM=VALUE"),
        ("in.wav -o text.wav", "text.wav is a file"),
    ],
)
def test_bad_input_gets_a_message_and_status_2_and_writes_nothing(
    command, audio_file, tmp_path, words, message
):
    mixture, _ = scene(seconds=2)
    for name, audio in {"in.wav": mixture, "mono.wav": mixture[:1], "header.wav": mixture[:, :0]}.items():
        audio_file(audio, name)
    (tmp_path / "empty.wav").touch()
    (tmp_path / "text.wav").write_text("minutes of the meeting")
    before = set(tmp_path.iterdir())
    status, out, err = command("separate", "-o", "out", *words.split())
    assert (status, out) == (2, "")
    assert message in err
    assert set(tmp_path.iterdir()) == before


@pytest.mark.parametrize("name", shipped_graphs())
def test_shipped_graphs_are_listed_and_can_be_copied_and_checked(command, graph_file, name):
    assert name in command("graphs")[1]
    assert command("check", graph_file(command("graphs", name)[1]))[0] == 0


@pytest.mark.filterwarnings("ignore:.*still resemble")
def test_a_copy_of_the_default_graph_runs_with_the_parts_that_it_includes(
    command, graph_file, audio_file, tmp_path
):
    mixture, _ = scene(seconds=2)
    copy = graph_file(command("graphs", "separate")[1])
    assert command("separate", audio_file(mixture), "-o", "out", "--graph", copy, "--sources", 3)[0] == 0
    assert np.array_equal(results(tmp_path / "out"), flowbss.separate(mixture, 16000, sources=3))
    assert "SpatialClustering" in command("graphs", "parts/crowd.yaml")[1]


def test_nodes_lists_and_describes(command):
    assert "SourceSeparation" in command("nodes")[1]
    assert "MAX_ITERATION: 700" in command("nodes", "sourceseparation")[1]
    assert command("nodes", "MultiFTT")[::2] == (2, "unknown node type 'MultiFTT'; did you mean MultiFFT?\n")


def test_version(command):
    assert command("--version")[:2] == (0, f"flowbss {flowbss.__version__}\n")


@pytest.mark.parametrize("words", ["--help", "nodes", "check separate"])
def test_commands_that_read_no_audio_import_nothing_heavy(words):
    call = [sys.executable, "-X", "importtime", "-m", "flowbss", *words.split()]
    imports = subprocess.run(call, capture_output=True, text=True, check=True).stderr
    assert not re.findall(r"\| +(numba|scipy|soundfile|sounddevice|soxr)$", imports, re.MULTILINE)


def test_the_help_starts_with_the_everyday_commands_and_cuts_none_short(command):
    listed = command("--help")[1].partition("Commands:\n")[2]
    assert [line.split()[0] for line in listed.splitlines()][:3] == ["isolate", "studio", "demo"]
    assert "..." not in listed


@pytest.mark.parametrize(
    ("typed", "offered"),
    [
        ("iso", ["isolate"]),
        ("isolate a.wav --der", ["--dereverb"]),
        ("batch x --graph is", ["isolate"]),
        ("live --array respeaker_u", ["respeaker_usb"]),
        ("nodes MultiF", ["MultiFFT"]),
    ],
)
def test_the_shell_is_offered_commands_flags_and_names(command, monkeypatch, typed, offered):
    monkeypatch.setenv("_FLOWBSS_COMPLETE", "complete_bash")
    monkeypatch.setenv("COMP_WORDS", f"flowbss {typed}")
    monkeypatch.setenv("COMP_CWORD", str(len(typed.split())))
    assert command()[1].split() == offered
