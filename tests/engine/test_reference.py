from pathlib import Path

import flowbss_nodes
from flowbss.engine.reference import markdown


def test_the_reference_page_is_current():
    page = (Path(__file__).parents[2] / "docs" / "nodes.md").read_text(encoding="utf-8")
    assert page == markdown(getattr(flowbss_nodes, name) for name in flowbss_nodes.__all__), "run make docs"
