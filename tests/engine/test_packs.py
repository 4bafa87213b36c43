import json
import re
import runpy
import sys
import tomllib
import warnings

import numpy as np
import pytest
import soundfile
from mixtures import RATE, chain, noise, run
from pages import blocks, printed_files

from flowbss import FlowbssWarning, InputError
from flowbss.engine.registry import node_types

TUTORIAL = "docs/own_node.md"
SCALER = """
from flowbss import Node, SampleFormat

class {name}(Node):
    inputs = {{"INPUT": SampleFormat}}
    outputs = {{"OUTPUT": SampleFormat}}

    def process(self, audio):
        return {factor} * audio
"""


@pytest.fixture
def install(tmp_path, monkeypatch):
    """Does what pip would: puts modules, and a record of their entry points, where Python looks."""
    site = tmp_path / "site"
    site.mkdir()
    monkeypatch.syspath_prepend(site)
    modules = []

    def install(project, entry_points, **sources):
        record = site / f"{project.replace('-', '_')}-1.0.dist-info"
        record.mkdir()
        (record / "METADATA").write_text(f"Metadata-Version: 2.1\nName: {project}\nVersion: 1.0\n")
        lines = [
            line
            for group, entries in entry_points.items()
            for line in [f"[{group}]", *map(" = ".join, entries.items())]
        ]
        (record / "entry_points.txt").write_text("\n".join(lines))
        for module, text in sources.items():
            (site / f"{module}.py").write_text(text)
        modules.extend(sources)
        node_types.cache_clear()

    yield install
    node_types.cache_clear()
    for module in modules:
        sys.modules.pop(module, None)


@pytest.fixture
def pack(install):
    return lambda name, text: install(
        name, {"flowbss.nodes": {name: f"{name}_nodes"}}, **{f"{name}_nodes": text}
    )


@pytest.fixture
def tutorial(tmp_path, monkeypatch):
    files = printed_files(TUTORIAL)
    for name, text in files.items():
        (tmp_path / name).write_text(text)
    monkeypatch.chdir(tmp_path)
    yield files
    sys.modules.pop("hum", None)


def factor_of(kind):
    audio = noise(1, 50)
    return round(float(np.median(run(chain({"type": kind}), audio) / audio)), 3)


def test_the_tutorials_node_removes_hum_from_python(tutorial, tmp_path, monkeypatch, capsys):
    monkeypatch.syspath_prepend(tmp_path)
    runpy.run_path("try_it.py")
    assert int(re.search(r"(\d+) dB", capsys.readouterr().out)[1]) >= 20


def test_the_tutorials_pack_removes_hum_from_the_command_line(tutorial, install, command, audio_file):
    settings = tomllib.loads(tutorial["pyproject.toml"])
    modules = {name: tutorial[f"{name}.py"] for name in settings["tool"]["setuptools"]["py-modules"]}
    time = np.arange(4 * RATE) / RATE
    tone = 0.1 * np.sin(2 * np.pi * 440 * time)
    audio_file(tone + 0.5 * np.sin(2 * np.pi * 120 * time), "meeting.wav")
    assert command("check", "dehum.yaml")[0] == 2

    install(settings["project"]["name"], settings["project"]["entry-points"], **modules)
    pip, *lines = blocks(TUTORIAL, "sh")[0].splitlines()
    assert pip == "pip install ."
    assert [command(*line.split()[1:])[0] for line in lines] == [0, 0, 0]
    clean, _ = soundfile.read("dehummed/source_1.wav")
    assert np.abs(clean - tone)[RATE:-RATE].max() < 0.005
    assert command("nodes")[1].count("HumRemover") == 1
    assert (
        "MAINS" in json.loads(command("nodes", "--schema")[1])["definitions"]["node.HumRemover"]["properties"]
    )


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("def broken(:", "SyntaxError.*broken_nodes.py, line 1"),
        ("import sys; sys.exit('no licence')", "SystemExit: no licence"),
        ("import not_installed_anywhere", "No module named 'not_installed_anywhere'"),
        ("1 / 0", "ZeroDivisionError"),
        ("from flowbss import Node", "no subclass of Node"),
        ("from flowbss import Node\nclass Odd(Node): inputs = ['INPUT']", "Odd.inputs should"),
    ],
)
def test_a_broken_pack_is_named_and_the_others_work(pack, text, words):
    pack("broken", text)
    pack("sound", SCALER.format(name="Triple", factor=3))
    with pytest.warns(FlowbssWarning, match=f"pack 'broken' .* left out: .*{words}"):
        assert factor_of("Triple") == 3


def test_an_entry_point_to_nothing_is_named_and_commands_still_work(install, command):
    install("gone", {"flowbss.nodes": {"gone": "no_such_module"}})
    status, _, errors = command("check", "hark_iva")
    assert status == 0
    assert "node pack 'gone'" in errors


def test_a_pack_does_not_claim_the_nodes_that_it_imports(pack):
    pack(
        "mine",
        "from flowbss_nodes.channels import MultiGain\n" + SCALER.format(name="Triple", factor=3),
    )
    with warnings.catch_warnings(action="error"):
        assert [name for name in node_types() if name.startswith("mine.")] == ["mine.Triple"]


def test_a_name_that_two_packs_use_needs_the_packs_name(pack):
    pack("one", SCALER.format(name="Louder", factor=2))
    pack("two", SCALER.format(name="LOUDER", factor=3))
    assert (factor_of("one.Louder"), factor_of("two.Louder")) == (2, 3)
    with pytest.raises(InputError, match=r"did you mean (one|two)\."):
        factor_of("Louder")


def test_a_pack_keeps_a_name_that_a_built_in_node_has_too(pack):
    pack("mine", SCALER.format(name="MultiGain", factor=3))
    assert [factor_of(name) for name in ("MultiGain", "mine.MultiGain", "flowbss.MultiGain")] == [3, 3, 1]


def test_no_pack_changes_a_shipped_graph(pack, command):
    pack("mine", SCALER.format(name="MultiFFT", factor=3))
    status, _, errors = command("check", "separate")
    assert (status, errors) == (0, "")
