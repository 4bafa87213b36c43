"""Graphs as nodes of other graphs."""

import numpy as np
import pytest
from mixtures import noise, run

from flowbss import Graph, InputError

PART = """
    inputs: {INPUT: [gain, merge.INPUT2]}
    outputs: {OUTPUT: merge}
    nodes:
      gain: {type: MultiGain, GAIN: 2}
      merge: {type: ChannelMerger}
    links: [gain -> merge.INPUT1]
"""
OUTER = """
    args: {input: null, output: null}
    nodes:
      source: {type: AudioSource, INPUT: $input}
      first: {type: part.yaml}
      second: {type: %s}
      sink: {type: Sink, OUTPUT: $output}
    links: [source -> first -> second -> sink]
"""


@pytest.fixture
def outer(graph_file):
    graph_file(PART, "part.yaml")
    return lambda second: Graph.load(graph_file(OUTER % second))


def test_an_input_of_a_part_can_feed_several_nodes(outer):
    audio = noise(1, 500)
    np.testing.assert_array_equal(run(outer("MultiGain"), audio), [2 * audio[0], audio[0]])


def test_a_setting_finds_a_node_within_a_part_by_its_own_name(outer):
    audio = noise(1, 500)
    np.testing.assert_array_equal(run(outer("MultiGain").set({"GAIN.gain": 4}), audio)[0], 4 * audio[0])


def test_a_name_that_two_parts_use_is_not_guessed_at(outer):
    with pytest.raises(InputError, match=r"write first\.gain or second\.gain"):
        run(outer("part.yaml").set({"gain.GAIN": 4}), noise(1, 500))


def test_a_fault_in_a_list_of_inputs_is_named(graph_file):
    with pytest.raises(InputError, match="unknown node 'gian'; did you mean gain"):
        Graph.load(graph_file(PART.replace("[gain,", "[gian,")))


def test_nodes_are_listed_by_category(command):
    lines = command("nodes")[1].splitlines()
    assert lines[0] == "Input and output"
    assert lines[lines.index("Music") + 1].split()[0] == "DrumSorter"
