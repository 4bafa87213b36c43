import base64
import io
import re

import numpy as np
import pytest
import soundfile
from conversation import DOUBT, GRAPH, TURNS, ChannelTalkers, conversation
from mixtures import RATE

import flowbss
from flowbss.engine import graph as graphs

TABLE = """\
file          talking  turns  first word
source_1.wav   0:00.8      2      0:00.0
source_2.wav   0:00.6      1      0:00.4
source_3.wav   0:00.3      1      0:01.7
"""


@pytest.fixture(autouse=True)
def asked(monkeypatch, audio_file):
    """The names of the graphs that were read. The test graph stands in for each."""
    names, types = [], graphs.node_types() | {"ChannelTalkers": ChannelTalkers}
    monkeypatch.setattr(graphs, "node_types", lambda: types)
    monkeypatch.setattr(graphs, "locate", lambda name: names.append(name) or GRAPH)
    audio_file(conversation())
    return names


@pytest.mark.parametrize(
    "words",
    [
        "isolate in.wav -o out",
        "separate in.wav -o out --graph isolate",
        "run isolate input=in.wav output=out",
    ],
)
def test_it_ends_with_the_table_the_doubts_and_the_files(command, asked, words):
    names = ["source_1.wav", "source_2.wav", "source_3.wav", "noise.wav", "turns.rttm", "turns.txt"]
    wrote = ", ".join(f"out/{name}" for name in names)
    assert command(*words.split()) == (0, f"{TABLE}{DOUBT}\nWrote {wrote}\n", "")
    assert asked == ["isolate"]


def test_the_count_and_the_channels_reach_the_graph(command):
    status, printed, _ = command("isolate", "in.wav", "-o", "out", "--sources", 2, "--channels", "3,4")
    assert status == 0
    assert [row.split()[1:] for row in printed.splitlines()[1:-1]] == [
        ["0:00.3", "1", "0:01.7"],
        ["0:00.0", "0", "never"],
    ]


def test_turns_choose_the_graph_gss_and_exclude_a_count(command, asked):
    status, _, error = command("isolate", "in.wav", "-o", "out", "--turns", "a.rttm", "--sources", 2)
    assert (status, asked, "Leave out --sources" in error) == (2, [], True)
    assert "unknown arg 'turns'" in command("isolate", "in.wav", "-o", "out", "--turns", "a.rttm")[2]
    assert asked == ["gss"]


def test_python_runs_the_same_graph(asked):
    assert list(flowbss.isolate(conversation(2), RATE).turns) == TURNS[:3]
    assert len(flowbss.isolate(conversation(), RATE, sources=1).sources) == 1
    assert asked == ["isolate"] * 2


def test_the_report_shows_each_person_the_noise_the_written_turns_and_the_doubts(command, tmp_path):
    status, printed, error = command("isolate", "in.wav", "-o", "out", "--report")
    assert (status, printed.endswith("out/turns.txt, out/report.html\n"), error) == (0, True, "")
    page = (tmp_path / "out/report.html").read_text(encoding="utf-8")
    mixture, *results = re.findall(r'<audio src="([^"]*)"', page)
    assert results == ["source_1.wav", "source_2.wav", "source_3.wav", "noise.wav"]
    heard = soundfile.read(io.BytesIO(base64.b64decode(mixture.partition(",")[2])))[0]
    assert np.allclose(heard, conversation()[0], atol=1e-4)
    assert re.findall(r'aria-label="(\S+) sounds: ([^"]*)"', page) == [
        ("source_1.wav", "0.0 s to 0.5 s, 1.2 s to 1.5 s"),
        ("source_2.wav", "0.4 s to 1.0 s"),
        ("source_3.wav", "1.7 s to 2.0 s"),
    ]
    assert (page.count(DOUBT), "3 sources" in page, "not shown" in page) == (1, True, False)
