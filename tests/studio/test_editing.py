"""Edits change what they should in a graph's meaning, and nothing else in its text."""

import json
import re
from contextlib import chdir
from pathlib import Path

import hark_networks
import pytest
import yaml
from hypothesis import given
from hypothesis import strategies as st
from pydantic import TypeAdapter

from flowbss import Graph, InputError
from flowbss.confinement import confined
from flowbss.engine.graph import examine
from flowbss.studio.editor.drafts import Draft, WouldReplace, opened, saved, shipped_files
from flowbss.studio.editor.edits import Edit, edited
from flowbss.studio.editor.palette import palette
from flowbss.studio.editor.review import review
from flowbss.studio.editor.values import as_yaml, meant, shown

BRACES = """\
# Ünïcode 🎙 first
version: 1
args: {input: null}
nodes:
  source: {type: AudioSource, INPUT: "C:\\takes\\new.wav"}  # the take

  # There and back.
  fft: &frames {type: MultiFFT, LENGTH: 256}
  twin: *frames
  back: {type: Synthesize}
  rest: {type: Residual}
  sink: {type: Sink}
links:
  - source -> fft -> back -> rest.SOURCES -> sink  # the way
  - source -> rest.MIXTURE
  # unused
  - source -> twin
"""
BLOCKS = """\
NODES:
    source:   # the take
        type: AudioSource
        INPUT:
        - a.wav  # left
        - b.wav
    fft: &frames
        # short
        type: MultiFFT
        length: 256  # samples
    twin:
        <<: *frames
        ADVANCE: 64
    back: {type: Synthesize,  # first
           OUTPUT_GAIN: 2}
    rest:
        type: Residual
    sink:
        type: Sink
links:
- "source -> FFT -> back -> rest.sources -> sink"
- source->rest.MIXTURE
- source -> twin  # unused"""
ONE_LINE = json.dumps(yaml.safe_load(BLOCKS))
STYLES = [BRACES, BLOCKS, ONE_LINE]


@pytest.fixture
def folder(tmp_path):
    with chdir(tmp_path), confined(tmp_path):
        yield tmp_path


def draft_of(text):
    return Draft(source="graph.yaml", text=text)


def after(draft, **edit):
    return edited(draft, TypeAdapter(Edit).validate_python(edit))[0]


def meaning(draft):
    """The stated values of each node, and the links with their ports spelled out."""
    sheet = review(draft)["sheets"][""]
    nodes = {name: {"TYPE": box.type} | box.values for name, box in sheet.boxes.items()}
    return nodes, {(tuple(wire.start), tuple(wire.end)) for wire in sheet.wires}


def comments(text):
    return re.findall(r"#.*", text)


def test_a_changed_value_is_the_only_change():
    changed = after(draft_of(BRACES), do="set", node="back", parameter="OUTPUT_GAIN", typed="0.5")
    assert changed.text == BRACES.replace("Synthesize}", "Synthesize, OUTPUT_GAIN: 0.5}")
    assert after(changed, do="set", node="back", parameter="OUTPUT_GAIN", typed="").text == BRACES
    changed = after(draft_of(BLOCKS), do="set", node="fft", parameter="LENGTH", typed="64ms")
    assert changed.text == BLOCKS.replace("length: 256", "length: 64ms")


def test_a_chain_is_cut_where_its_link_goes():
    cut = after(draft_of(BRACES), do="unlink", start=["back", "OUTPUT"], end=["rest", "SOURCES"])
    assert cut.text == BRACES.replace(" -> rest.SOURCES -> sink  # the way", "  # the way\n  - rest -> sink")


def test_an_alias_follows_its_anchor_and_the_user_is_told():
    edit = TypeAdapter(Edit).validate_python(
        {"do": "set", "node": "fft", "parameter": "LENGTH", "typed": "128"}
    )
    changed, twins = edited(draft_of(BRACES), edit)
    assert (twins, meaning(changed)[0]["twin"]["LENGTH"]) == (["twin"], "128")


def test_a_graph_can_be_emptied_and_built_again():
    draft = draft_of(BLOCKS)
    for node in list(meaning(draft)[0]):
        draft = after(draft, do="remove", node=node)
    for kind in ("AudioSource", "Sink"):
        draft = after(draft, do="add", type=kind)
    draft = after(draft, do="set", node="audio_source", parameter="INPUT", typed="a.wav")
    draft = after(draft, do="link", start=["audio_source", "AUDIO"], end=["sink", "INPUT"])
    assert review(draft)["faults"] == []
    assert sorted(comments(draft.text)) == sorted(comments(BLOCKS))


TYPED = st.sampled_from(
    ["", "null", "[1, 2]", "a, b: {c}", "it's", '"no"', "-", "$input", "C:\\new", "- x", "~"]
)


@given(st.sampled_from(STYLES), st.data())
def test_any_run_of_edits_does_what_a_plain_model_does_and_keeps_the_comments(text, data):
    draft = draft_of(text)
    for step in range(6):
        nodes, links = meaning(draft)
        boxes = review(draft)["sheets"][""].boxes
        node = data.draw(st.sampled_from(sorted(nodes)))
        starts, ends = (
            [(name, port.name) for name, box in boxes.items() for port in getattr(box, side)]
            for side in ("outputs", "inputs")
        )
        do = data.draw(st.sampled_from(["set", "add", "remove", "rename", "link", "unlink"]))
        if do == "set":
            key, typed = data.draw(st.sampled_from(["LENGTH", "INPUT", "OUTPUT_GAIN"])), data.draw(TYPED)
            edit = {"node": node, "parameter": key, "typed": typed}
            nodes[node] = {k: v for k, v in nodes[node].items() if k != key} | (
                {key: shown(meant(typed))} if typed else {}
            )
        elif do == "remove" and len(nodes) > 2:
            edit = {"node": node}
            del nodes[node]
            links = {link for link in links if node not in (link[0][0], link[1][0])}
        elif do == "rename":
            edit = {"node": node, "name": f"new{step}"}
            nodes[edit["name"]] = nodes.pop(node)
            links = {
                tuple((edit["name"] if name == node else name, port) for name, port in link) for link in links
            }
        elif do == "link" and starts:
            start, end = data.draw(st.sampled_from(starts)), data.draw(st.sampled_from(ends))
            edit, links = (
                {"start": start, "end": end},
                {link for link in links if link[1] != end} | {(start, end)},
            )
        elif do == "unlink" and links:
            start, end = link = data.draw(st.sampled_from(sorted(links)))
            edit, links = {"start": start, "end": end}, links - {link}
        else:
            do, edit = "add", {"type": "MultiFFT"}
            names = ["multi_fft", *(f"multi_fft_{k}" for k in range(2, 9))]
            nodes[next(name for name in names if name not in nodes)] = {"TYPE": "MultiFFT"}
        draft, twins = edited(draft, TypeAdapter(Edit).validate_python({"do": do, **edit}))
        found, found_links = meaning(draft)
        assert do == "set" or not twins
        assert (found, found_links) == (nodes | {name: found[name] for name in twins}, links)
        assert sorted(comments(draft.text)) == sorted(comments(text))


@given(
    st.one_of(
        st.none(),
        texts := st.text(st.sampled_from("a1 -:#,'\"[]{}~&*!|>%@`é$."), max_size=6),
        st.lists(texts),
    )
)
def test_any_value_survives_the_form_and_the_file(value):
    assert meant(shown(value)) == value
    document = draft_of(f"nodes:\n  a: {{type: Sink, X: {as_yaml(value)}}}\n").document()
    assert document.nodes["a"].values["X"].value == value


@pytest.mark.parametrize("name", ["two words", "back", "BACK", "", "a.b"])
def test_a_name_that_cannot_be_had_is_refused(name):
    with pytest.raises(InputError, match=r"cannot be a name|already"):
        after(draft_of(BRACES), do="rename", node="fft", name=name)


@pytest.mark.parametrize("text", STYLES)
def test_faults_are_those_of_check_and_stand_on_their_node_or_link(text):
    draft = after(draft_of(text), do="set", node="back", parameter="OUTPUT_GAIN", typed="loud")
    draft = after(draft, do="link", start=["twin", "OUTPUT"], end=["sink", "INPUT"])
    found = review(draft)
    assert [each["message"] for each in found["faults"]] == [
        each.message for each in examine(draft.graph())[1]
    ]
    sheet = found["sheets"][""]
    assert [name for name, box in sheet.boxes.items() if box.faults] == ["back"]
    assert [(wire.start.node, wire.end.node) for wire in sheet.wires if wire.faults] == [("twin", "sink")]


def test_a_fault_within_a_part_shows_on_the_part_too():
    draft = after(
        opened("shipped:isolate.yaml", [])[0], do="set", node="speech", parameter="rate", typed="fast"
    )
    sheets = review(draft)["sheets"]
    assert [name for name, box in sheets[""].boxes.items() if box.faults] == ["speech"]
    assert [name for name, box in sheets["speech."].boxes.items() if box.faults] == ["down"]


def test_text_that_is_no_yaml_gives_its_line():
    found = review(draft_of("nodes:\n  a: {type: Sink\nlinks: []\n"))
    assert (found["sheets"], found["faults"][0]["place"]) == ({}, "graph.yaml:3")


def test_every_shipped_file_opens_without_a_fault_and_saves_byte_for_byte(folder):
    for source, path in shipped_files().items():
        draft = opened(source, [])[0]
        assert review(draft)["faults"] == [], source
        saved(draft, f"copies/{path.parent.name}_{path.name}", "")
        assert Path(f"copies/{path.parent.name}_{path.name}").read_bytes() == path.read_bytes()


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "utf-32"])
@pytest.mark.parametrize("line_end", ["\n", "\r\n", "\r"])
def test_saving_keeps_the_encoding_and_the_line_ends(folder, encoding, line_end):
    path = Path("mine.yaml")
    path.write_bytes(original := BRACES.replace("\n", line_end).encode(encoding))
    draft = saved(opened("mine.yaml", [])[0], "mine.yaml", "")
    assert path.read_bytes() == original
    saved(after(draft, do="set", node="fft", parameter="LENGTH", typed="128"), "mine.yaml", "")
    assert path.read_bytes() == BRACES.replace("256", "128").replace("\n", line_end).encode(encoding)


def test_mixed_line_ends_are_untouched_too(folder):
    Path("mine.yaml").write_bytes(original := BRACES.replace("\n", "\r\n", 3).encode())
    saved(opened("mine.yaml", [])[0], "copy.yaml", "")
    assert Path("copy.yaml").read_bytes() == original


def test_a_file_is_replaced_only_with_consent_to_that_very_content(folder):
    (path := Path("mine.yaml")).write_text(BRACES)
    draft = opened("mine.yaml", [])[0]
    path.write_text(BLOCKS)
    with pytest.raises(WouldReplace, match="changed on disk") as first:
        saved(draft, "./mine.yaml", "")
    path.write_text(ONE_LINE)
    with pytest.raises(WouldReplace) as second:
        saved(draft, "mine.yaml", first.value.stamp)
    with pytest.raises(WouldReplace, match="exists already"):
        saved(opened("", [])[0], "mine.yaml", "")
    assert path.read_text() == ONE_LINE
    saved(draft, "mine.yaml", second.value.stamp)
    assert path.read_text() == BRACES


def test_a_hark_network_is_saved_as_a_graph_with_its_parts_and_stays_as_it_is(folder):
    text = hark_networks.network(
        hark_networks.FFT, hark_networks.FINDING, hark_networks.separating(), hark_networks.saving()
    )
    Path("kitchen.n").write_text(text)
    draft = opened("kitchen.n", [])[0]
    assert set(review(draft)["sheets"]) == {"", "where."}
    with pytest.raises(InputError, match=r"ends in \.yaml"):
        saved(draft, "kitchen.n", "")
    saved(draft, draft.source, "")
    Graph.load("kitchen.yaml")
    assert Path("kitchen.n").read_text() == text


def test_a_network_that_names_a_file_outside_opens_with_the_fault_on_its_node(folder):
    parts = (
        hark_networks.FFT,
        hark_networks.FINDING,
        hark_networks.separating(),
        hark_networks.saving(name="../sep_"),
    )
    Path("kitchen.n").write_text(hark_networks.network(*parts))
    assert "outside" in review(opened("kitchen.n", [])[0])["sheets"][""].boxes["save"].faults[0]


def test_a_packs_node_is_in_the_palette_with_its_form(talker_pack):
    entry = next(each for each in palette()["nodes"] if each["type"] == "ChannelTalkers")
    assert entry["category"] == "From conversation"
    assert "SOURCES" in [field["name"] for field in entry["fields"]]
    draft = after(draft_of(BRACES), do="add", type="ChannelTalkers")
    assert review(draft)["sheets"][""].boxes["channel_talkers"].form == "ChannelTalkers"
