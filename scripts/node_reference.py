"""Print docs/nodes.md."""

import flowbss_nodes
from flowbss.engine.reference import markdown

print(markdown(getattr(flowbss_nodes, name) for name in flowbss_nodes.__all__), end="")
