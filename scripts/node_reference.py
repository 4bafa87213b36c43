"""Print docs/nodes.md."""

import flowbss_nodes
from flowbss.engine.reference import markdown
from flowbss.engine.registry import nodes_in

print(markdown(nodes_in(flowbss_nodes)), end="")
