"""Finding node types. Ours arrive through the entry-point group `flowbss.nodes`, like anyone's."""

import warnings
from functools import cache
from importlib import import_module
from importlib.metadata import entry_points
from pkgutil import iter_modules
from types import ModuleType

from flowbss.engine.node import Node
from flowbss.errors import FlowbssWarning


def nodes_in(pack: object) -> list[type[Node]]:
    """An entry point names a node class, a module, or a package, whose modules are all searched."""
    members = [pack]
    if isinstance(pack, ModuleType):
        names = [each.name for each in iter_modules(getattr(pack, "__path__", [])) if each.name[0] != "_"]
        modules = [pack, *(import_module(f"{pack.__name__}.{name}") for name in names)]
        members = [each for module in modules for name, each in vars(module).items() if name[0] != "_"]
    classes = {each for each in members if isinstance(each, type) and issubclass(each, Node)}
    return sorted((each for each in classes if each.inputs or each.outputs), key=lambda each: each.__name__)


@cache
def node_types() -> dict[str, type[Node]]:
    found: dict[str, type[Node]] = {}
    for entry in sorted(entry_points(group="flowbss.nodes"), key=lambda entry: entry.name != "flowbss"):
        try:
            for node in nodes_in(entry.load()):
                if found.setdefault(node.__name__, node) is not node:
                    message = f"node pack '{entry.name}' has a second {node.__name__}, which is left out"
                    warnings.warn(message, FlowbssWarning, stacklevel=2)
        except Exception as error:
            warnings.warn(f"node pack '{entry.name}' is left out: {error!r}", FlowbssWarning, stacklevel=2)
    return dict(sorted(found.items()))
