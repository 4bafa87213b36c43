"""Finding node types. Ours arrive through the entry-point group `flowbss.nodes`, like anyone's."""

import warnings
from functools import cache
from importlib.metadata import entry_points
from types import ModuleType

from flowbss.engine.node import Node
from flowbss.errors import FlowbssWarning


def _nodes_in(pack: object) -> list[type[Node]]:
    """An entry point names a node class, or a module whose public node classes all count."""
    members = [pack]
    if isinstance(pack, ModuleType):
        members = [getattr(pack, name) for name in getattr(pack, "__all__", dir(pack)) if name[0] != "_"]
    classes = [each for each in members if isinstance(each, type) and issubclass(each, Node)]
    return [each for each in classes if each.inputs or each.outputs]


@cache
def node_types() -> dict[str, type[Node]]:
    found: dict[str, type[Node]] = {}
    for entry in sorted(entry_points(group="flowbss.nodes"), key=lambda entry: entry.name != "flowbss"):
        try:
            for node in _nodes_in(entry.load()):
                if found.setdefault(node.__name__, node) is not node:
                    message = f"node pack '{entry.name}' has a second {node.__name__}, which is left out"
                    warnings.warn(message, FlowbssWarning, stacklevel=2)
        except Exception as error:
            warnings.warn(f"node pack '{entry.name}' is left out: {error!r}", FlowbssWarning, stacklevel=2)
    return dict(sorted(found.items()))
