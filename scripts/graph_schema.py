"""Print docs/graph.schema.json. Unlike `flowbss nodes --schema`, it leaves out the installed packs."""

import flowbss_nodes
from flowbss.engine.registry import nodes_in
from flowbss.engine.schema import graph_schema

print(graph_schema({node.__name__: node for node in nodes_in(flowbss_nodes)}), end="")
