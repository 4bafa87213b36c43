import json

import pytest
import yaml
from jsonschema import Draft7Validator
from pages import ROOT

from flowbss import Graph, InputError
from flowbss.engine.parameters import REQUIRED, declared
from flowbss.engine.registry import node_types
from flowbss.engine.schema import graph_schema

GRAPH = """
args: {{input: null, size: 512}}
nodes:
  source: {{type: AudioSource, INPUT: $input}}
  it: {node}
links: [source -> it]
"""


@pytest.fixture(scope="module")
def schema():
    return Draft7Validator(json.loads(graph_schema(node_types())))


def test_the_command_prints_a_valid_schema(command):
    status, printed, _ = command("nodes", "--schema")
    assert status == 0
    Draft7Validator.check_schema(json.loads(printed))
    assert command("nodes", "--schema", "Sink")[0] == 2


def test_every_shipped_graph_validates(schema):
    paths = [*(ROOT / "graphs").rglob("*.yaml"), *(ROOT / "tests" / "public").glob("*.yaml")]
    assert len(paths) > 8
    for path in paths:
        schema.validate(yaml.safe_load(path.read_text(encoding="utf-8")))


def test_every_default_validates(schema):
    nodes = {
        name: {"type": name}
        | {key: each.default for key, each in declared(node).items() if each.default is not REQUIRED}
        for name, node in node_types().items()
    }
    schema.validate({"nodes": nodes})


@pytest.mark.parametrize(
    ("node", "sound"),
    [
        ("{type: MultiFFT, LENGTH: 64ms, ADVANCE: 0.01s}", True),
        ("{type: MultiFFT, LENGTH: $size, WINDOW_LENGTH: null}", True),
        ("{type: MultiFFT, LENGTH: '${size}ms'}", True),
        ("{type: multifft, length: '512', Window: hamming}", True),
        ("{<<: {type: MultiGain}, GAIN: 1e-3}", True),
        ("{type: ChannelSelector, SELECTOR: [0, 1]}", True),
        ("{type: ChannelSelector, SELECTOR: '0,1'}", True),
        ("{type: Sink, NAME: 5, LOUDEST_FIRST: yes}", True),
        ("{type: parts/crowd.yaml, sources: 3}", True),
        ("{type: MultiFFT, LENGHT: 512}", False),
        ("{type: multifft, length: long}", False),
        ("{type: MultiFFT, LENGTH: 0}", False),
        ("{type: MultiFFT, LENGTH: null}", False),
        ("{type: MultiFFT, WINDOW: HAMING}", False),
        ("{type: MultiFFT, GAIN: 2}", False),
        ("{type: MultiGain, GAIN: 2000000}", False),
        ("{type: ChannelSelector, SELECTOR: [-1]}", False),
        ("{type: MultiFTT}", False),
        ("{GAIN: 2}", False),
    ],
)
def test_the_schema_and_flowbss_agree(schema, graph_file, node, sound):
    text = GRAPH.format(node=node)
    assert schema.is_valid(yaml.safe_load(text)) == sound
    if sound:
        Graph.load(graph_file(text))
    else:
        with pytest.raises(InputError):
            Graph.load(graph_file(text))


@pytest.mark.parametrize("change", [{"link": []}, {"links": ["source, it"]}, {"version": 2}, {"nodes": {}}])
def test_a_faulty_layout_does_not_validate(schema, change):
    assert not schema.is_valid(yaml.safe_load(GRAPH.format(node="{type: Sink}")) | change)
