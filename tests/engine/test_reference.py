from pathlib import Path

import flowbss_nodes
from flowbss.engine.reference import markdown
from flowbss.engine.registry import nodes_in


def test_the_reference_page_is_current():
    page = (Path(__file__).parents[2] / "docs" / "nodes.md").read_text(encoding="utf-8")
    assert page == markdown(nodes_in(flowbss_nodes)), "run make docs"
