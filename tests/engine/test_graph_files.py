"""Graph files as people save, mistype and overdo them."""

from pathlib import Path

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from mixtures import RATE, run

from flowbss import Graph, InputError
from flowbss.engine.document import read_document, shipped_graphs
from flowbss.engine.length import Length

HALF = """\
# Plus doux, s'il vous plaît
args: {input: null, output: null}
nodes:
  source: {type: AudioSource, INPUT: $input}
  gain:
    type: MultiGain
    GAIN: 0.5
  sink: {type: Sink, OUTPUT: $output}
links:
  - source -> gain -> sink
"""


def refusal(path):
    with pytest.raises(InputError) as raised:
        Graph.load(path)
    return str(raised.value)


def chain_text(nodes):
    names = [f"n{index}" for index in range(len(nodes))]
    listed = "".join(f"  {name}: {{type: {node}}}\n" for name, node in zip(names, nodes, strict=True))
    return f"nodes:\n  s: {{type: AudioSource, INPUT: a}}\n{listed}links: [{' -> '.join(['s', *names])}]"


SPELLINGS = {
    "mark": HALF.encode("utf-8-sig"),
    "utf-16": HALF.encode("utf-16"),
    "utf-16 without a mark": HALF.encode("utf-16-be"),
    "utf-32": HALF.encode("utf-32"),
    "crlf": HALF.replace("\n", "\r\n").encode(),
    "cr": HALF.replace("\n", "\r").encode(),
    "no-break spaces": HALF.replace(" ", "\xa0").encode(),
    "upper case": HALF.upper().encode(),
    "mixed case": HALF.replace("> gain", "> Gain.input").replace("$input", "$Input").lower().encode(),
    "exponent": HALF.replace("0.5", "500e-3").encode(),
    "quoted": HALF.replace("0.5", '"0.5"').encode(),
    "no and on": HALF.replace("gain", "no").replace("source", "on").encode(),
    "closing dashes": f"---\nversion: 1.0\n{HALF}---\n".encode(),
}


@pytest.mark.parametrize("spelling", SPELLINGS)
def test_every_spelling_of_a_graph_gives_the_same_result(tmp_path, spelling):
    (tmp_path / "graph.yaml").write_bytes(SPELLINGS[spelling])
    (result,) = Graph.load(tmp_path / "graph.yaml").run(input=([[1.0, -0.5]], RATE), output=None).values()
    assert result.tolist() == [[0.5, -0.25]]


def test_a_length_can_have_an_exponent():
    assert [Length.parse(text).samples(16000) for text in ("1e-3s", "1E3")] == [16, 1000]


@pytest.mark.parametrize("path", [r"C:\Users\new\a.wav", r"takes\new", r"D:\x64", r"\\nas\all", "C:\\out\\"])
@pytest.mark.parametrize("quote", ["", "'", '"'])
def test_a_windows_path_keeps_its_backslashes(graph_file, path, quote):
    written = quote + path + quote
    text = f"args:\n  a: {written}  # here\nnodes: {{b: {{type: Sink, OUTPUT: {written}}}}}"
    document = read_document(graph_file(text))
    assert document.args["a"].value == document.nodes["b"].values["OUTPUT"].value == path


def test_escapes_that_a_program_wrote_keep_their_meaning(graph_file):
    document = read_document(graph_file(r'args: {a: "C:\\new\\caf\u00e9", b: "say \"no\""}'))
    assert [item.value for item in document.args.values()] == [r"C:\new\café", 'say "no"']


def test_a_graph_from_windows_finds_its_parts(graph_file):
    text = shipped_graphs()["separate"].read_text().replace("parts/crowd", "parts\\crowd")
    assert isinstance(Graph.load(graph_file(text)), Graph)


def test_numbers_with_commas_between_braces_are_a_list(graph_file):
    path = graph_file(HALF.replace("INPUT: $input", "INPUT: $input, CHANNELS: 2,1"))
    assert np.array_equal(run(path, [[1.0] * 3, [2.0] * 3])[:, 0], [1, 0.5])


@pytest.mark.parametrize(
    ("old", "new", "line", "words"),
    [
        ("0.5", "0,5", 7, "decimal point"),
        ("INPUT: $input", "SECONDS: 1,5, INPUT: $input", 4, "decimal point"),
        ("    GAIN", "\tGAIN", 7, "tabs"),
        ("  - source", "  \t- source", 10, "tabs"),
        ("$output}", "${output}/raw}", 8, "needs quotes"),
        ("$input}", "$input", 5, "starts on line 4"),
        ("0.5", "0.5\x1a", 7, "U+001A"),
        ("$output}", '"\\x00"}', 8, "U+0000"),
        ("$output}", "a/" * 3000 + "}", 8, "4,096 characters at most"),
        ("MultiGain", "a" * 300 + ".yaml", 6, "there is no graph file"),
        ("args", "```yaml\nargs", 2, "Markdown"),
    ],
    ids=range(11),
)
def test_a_slip_is_named_with_its_line(graph_file, old, new, line, words):
    (fault,) = refusal(graph_file(HALF.replace(old, new))).splitlines()
    assert f"graph.yaml:{line}: " in fault
    assert words in fault


def test_a_legacy_code_page_is_not_guessed_at(tmp_path):
    (tmp_path / "graph.yaml").write_bytes(f"\n{HALF}".encode("cp1252"))
    assert "graph.yaml:2: this is not UTF-8" in refusal(tmp_path / "graph.yaml")


def test_a_graph_cannot_include_itself_through_another(graph_file, tmp_path):
    (tmp_path / "parts").mkdir()
    graph_file("nodes: {back: {type: ../graph.yaml}}", "parts/other.yaml")
    assert "a.back: ../graph.yaml includes itself" in refusal(
        graph_file("nodes: {a: {type: parts/other.yaml}}")
    )


TOO_MUCH = {
    "1,000,000 bytes": "#" * 1_000_001,
    "1,000 nodes": chain_text(["MultiGain"] * 1000),
    "5,000 links": "links: [" + "a -> " * 5001 + "a]",
    "200 args": "args: {" + "".join(f"a{k}: 1, " for k in range(201)) + "}",
    "200 aliases": "a: &a 1\nb: [" + "*a, " * 201 + "]",
    "80 characters": f"nodes: {{{'a' * 81}: {{type: Sink}}}}",
    "100,000 values": "0: &a0 x\n" + "".join(f"{k + 1}: &a{k + 1} [{f'*a{k}, ' * 9}]\n" for k in range(20)),
    "stopped after 50 faults": chain_text(["Nonsense"] * 900),
}


@pytest.mark.parametrize("limit", TOO_MUCH)
def test_a_graph_past_a_limit_is_told_which(graph_file, limit):
    assert limit in refusal(graph_file(TOO_MUCH[limit]))


def test_the_frames_of_all_transforms_are_limited_together(graph_file, monkeypatch):
    monkeypatch.setattr("flowbss.engine.negotiation.MOST_FRAME_SAMPLES", 2000)
    assert isinstance(Graph.load(graph_file(chain_text(["MultiFFT", "Synthesize"] * 3))), Graph)
    assert "2,000 samples together" in refusal(graph_file(chain_text(["MultiFFT", "Synthesize"] * 4)))


@pytest.mark.parametrize(
    ("levels", "copies", "value", "limit"),
    [
        (20, 1, "$x", "16 deep"),
        (14, 10, "$x", "1,000 nodes"),
        (14, 1, "$x" * 50, "1,000,000 characters"),
        (14, 1, f"[{'$x, ' * 50}]", "100,000 values"),
    ],
    ids=range(4),
)
def test_includes_cannot_multiply_without_limit(graph_file, levels, copies, value, limit):
    path = graph_file("args: {x: a}\nnodes: {s: {type: AudioSource, INPUT: $x}}", "0.yaml")
    for level in range(levels):
        nodes = "".join(f"  n{k}: {{type: {level}.yaml, x: {value}}}\n" for k in range(copies))
        path = graph_file(f"args: {{x: a}}\nnodes:\n{nodes}", f"{level + 1}.yaml")
    assert limit in refusal(path)


def test_a_file_is_read_once_however_often_it_is_included(graph_file, monkeypatch):
    graph_file("nodes: {s: {type: AudioSource, INPUT: a}}", "part.yaml")
    path = graph_file("nodes: {a: {type: part.yaml}, b: {type: part.yaml}, c: {type: ./part.yaml}}")
    opened, open_file = [], Path.open
    monkeypatch.setattr(
        Path, "open", lambda *given, **more: opened.append(given[0].name) or open_file(*given, **more)
    )
    Graph.load(path)
    assert opened.count("part.yaml") == 1


def test_a_disagreement_is_traced_up_the_longest_chain(graph_file):
    nodes = ["MultiFFT", *["MultiGain"] * 996, "Synthesize, LENGTH: 64"]
    assert "LENGTH is 64, but n0 gives 512" in refusal(graph_file(chain_text(nodes)))


def test_an_impossible_rate_does_not_pass_the_check(graph_file):
    for rate in ("7", "9" * 400):
        text = chain_text(["MultiFFT", f"Synthesize, SAMPLING_RATE: {rate}"])
        assert f"SAMPLING_RATE is {rate}, but s gives" in refusal(graph_file(text))


PATCHES = [*"{}[]:,-&*!$.#'\"\\\n\r\t 09~\0é", "null", " -> ", "1e99", "<<: ", "${", "9" * 400, ".yaml", ""]


@settings(max_examples=300)
@given(st.sampled_from(list(shipped_graphs().values())), st.data())
def test_any_mutation_loads_or_gets_our_own_error(tmp_path, original, data):
    text = original.read_bytes()
    for _ in range(data.draw(st.integers(1, 3))):
        start = data.draw(st.integers(0, len(text)))
        patches = st.sampled_from([*map(str.encode, PATCHES), b"\xff"]) | st.sampled_from(text.split())
        text = text[:start] + data.draw(patches) + text[start + data.draw(st.integers(0, 8)) :]
    (tmp_path / "graph.yaml").write_bytes(text)
    try:
        outcome = Graph.load(tmp_path / "graph.yaml")
    except InputError as error:
        outcome = str(error)
    assert isinstance(outcome, Graph) or ".yaml" in outcome
