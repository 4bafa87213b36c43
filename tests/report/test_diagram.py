from itertools import pairwise
from xml.etree import ElementTree

import pytest

from flowbss.engine.document import read_document, shipped_graphs


def drawn(command, graph):
    status, out, _ = command("graphs", graph, "--svg")
    assert status == 0
    return ElementTree.fromstring(out)


def boxes(svg):
    return {each.get("data-node"): each for each in svg.iterfind("{*}g[@data-node]")}


@pytest.mark.parametrize("name", shipped_graphs())
def test_a_diagram_has_a_box_for_each_node_and_an_arrow_down_for_each_link(command, name):
    svg, document = drawn(command, name), read_document(shipped_graphs()[name])
    assert {node.partition(".")[0] for node in boxes(svg)} == set(document.nodes)
    tops = {node: int(box.get("transform").split()[1][:-1]) for node, box in boxes(svg).items()}
    assert all(tops[a] + int(boxes(svg)[a][0].get("height")) < tops[b] for a, b in pairwise(tops))
    links = [link.split(" feeds ") for link in svg.findtext("{*}desc").split("; ")]
    assert all(tops[start] < tops[end] for start, end in links)
    assert len(svg.findall(".//{*}path[@class='head']")) == len(links) >= len(document.links)


def test_a_graph_file_is_drawn_with_its_parameters_as_text(command, graph_file):
    text = command("graphs", "hark_iva")[1].replace("OUTPUT: $output", r'OUTPUT: "</svg>&é\x01"')
    nodes = {name: "".join(box.itertext()) for name, box in boxes(drawn(command, graph_file(text))).items()}
    assert nodes["fft"] == "fft MultiFFTLENGTH 512, ADVANCE 160"
    assert nodes["source"].endswith("INPUT $input")
    assert nodes["sink"].endswith(r"OUTPUT </svg>&é\x01")


def test_only_a_named_and_faultless_graph_is_drawn(command, graph_file):
    assert command("graphs", "--svg")[:2] == (2, "")
    status, out, err = command("graphs", graph_file("nodes: {a: {type: MultiFTT}}"), "--svg")
    assert (status, out) == (2, "")
    assert "did you mean MultiFFT?" in err
