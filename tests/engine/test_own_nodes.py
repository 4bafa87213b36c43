from pathlib import Path
from typing import Literal

import numpy as np
import pytest
from mixtures import build, chain, noise, run

from flowbss import FlowbssError, InputError, Node, SampleFormat, parameter


def node(annotations=(), **members):
    ports = {"inputs": {"INPUT": SampleFormat}, "outputs": {"OUTPUT": SampleFormat}}
    members = ports | {"process": lambda self, audio: audio, "__annotations__": dict(annotations)} | members
    return type("Mine", (Node,), {name: each for name, each in members.items() if each is not None})


def through(kind, **values):
    return run(chain({"type": "Mine", **values}, classes=[kind]), noise(2, 100))


@pytest.mark.parametrize(
    ("members", "words"),
    [
        ({"inputs": ["INPUT"]}, "Mine.inputs should map"),
        ({"outputs": {"OUTPUT": np.ndarray}}, "Mine.outputs should map"),
        ({"inputs": {"my input": SampleFormat}}, "Mine.inputs should map"),
        ({"inputs": None}, "Mine declares no inputs"),
        ({"process": None}, "Mine needs a method process"),
        ({"__init__": lambda self: None}, "Mine should have no __init__"),
        ({"GAIN": parameter(1, "")}, "Mine.GAIN needs a type"),
        ({"gain": parameter(1, ""), "annotations": {"gain": int}}, "Mine.gain .* upper-case"),
        ({"TYPE": parameter(1, ""), "annotations": {"TYPE": int}}, "Mine.TYPE cannot be"),
        ({"GAIN": parameter(1, ""), "annotations": {"GAIN": dict}}, "Mine.GAIN has the type"),
        ({"GAIN": parameter(1, ""), "annotations": {"GAIN": int | str}}, "Mine.GAIN has the type"),
        ({"GAIN": parameter(1, ""), "annotations": {"GAIN": Literal[1, 2]}}, "Mine.GAIN has the type"),
        ({"GAIN": parameter(1, ""), "annotations": {"GAIN": "flaot"}}, "Mine.GAIN .* cannot be found"),
        ({"GAIN": parameter("Help.", 1), "annotations": {"GAIN": int}}, "Mine.GAIN needs a line of help"),
        ({"GAIN": parameter("a", "", least=1), "annotations": {"GAIN": str}}, "Mine.GAIN is not a number"),
        (
            {"GAIN": parameter(0, "", least=1), "annotations": {"GAIN": int}},
            "default of Mine.GAIN .* least 1",
        ),
    ],
)
def test_a_faulty_declaration_is_named(members, words):
    with pytest.raises(InputError, match=words):
        through(node(**members))


@pytest.mark.parametrize(
    ("annotation", "written", "value"),
    [
        (bool, "yes", True),
        (int, "3", 3),
        (float, "1e-3", 0.001),
        (str, 5, "5"),
        (Path, "a/b", Path("a/b")),
        (list[int], [1, 2], [1, 2]),
        (list[float], "0.5,2", [0.5, 2]),
        (Literal["Soft", "Hard"], "hard", "Hard"),
        ("float | None", None, None),
    ],
)
def test_every_promised_type_of_parameter_arrives_converted(annotation, written, value):
    seen = []
    kind = node({"IT": annotation}, IT=parameter(None, ""), open=lambda self: seen.append(self.IT))
    through(kind, IT=written)
    assert seen == [value]


def test_a_nodes_other_annotations_are_never_evaluated():
    assert np.array_equal(through(node({"model": "torch.nn.Module"})), noise(2, 100))


def test_every_output_has_the_first_inputs_format_unless_negotiated():
    kind = node(outputs={"PLUS": SampleFormat, "MINUS": SampleFormat}, process=lambda self, x: (x, -x))
    graph = build({"mine": {"type": "Mine"}}, "source -> mine.MINUS -> sink", classes=[kind])
    assert np.array_equal(run(graph, noise(2, 9)), -noise(2, 9))


def test_double_precision_is_converted():
    assert through(node(process=lambda self, audio: audio.astype(float))).dtype == np.float32


@pytest.mark.parametrize(
    ("members", "words"),
    [
        ({"process": lambda self, audio: audio.T}, r"gave \(100, 2\)"),
        ({"process": lambda self, audio: audio.tolist()}, "gave .*list"),
        ({"process": lambda self, audio: 1 / 0}, r"at test_own_nodes.py:\d+: ZeroDivisionError"),
        ({"process": lambda self, audio: 1j * audio}, "gave complex64 where its format says float32"),
        ({"process": lambda self, audio: None}, "gave 0 samples or frames for the 100"),
        ({"process": lambda self, audio: audio[:, 1:]}, "gave 99 samples or frames for the 100"),
        ({"negotiate": lambda self, given: None}, "negotiate should return a SampleFormat"),
        ({"negotiate": lambda self, given: given.bins}, "AttributeError"),
        ({"latency": lambda self: None}, "TypeError"),
        ({"process": lambda self: None}, "TypeError"),
    ],
)
def test_a_mistake_in_a_running_node_is_named(members, words):
    with pytest.raises(FlowbssError, match=rf"n0 \(Mine\).*{words}"):
        through(node(**members))
