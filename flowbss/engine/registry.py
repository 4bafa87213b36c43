"""Finding node types. Ours arrive through the entry-point group `flowbss.nodes`, like anyone's."""

from collections import defaultdict
from collections.abc import Mapping
from functools import cache
from importlib import import_module
from importlib.metadata import EntryPoint, entry_points
from pkgutil import iter_modules
from types import ModuleType

from flowbss.engine.node import Node
from flowbss.errors import warn

BUILT_IN = "flowbss"
"""The name of our own pack."""


def nodes_in(pack: object) -> list[type[Node]]:
    """An entry point names a node class, a module, or a package, whose modules are all searched."""
    members = [pack]
    if isinstance(pack, ModuleType):
        names = [each.name for each in iter_modules(getattr(pack, "__path__", [])) if each.name[0] != "_"]
        modules = [pack, *(import_module(f"{pack.__name__}.{name}") for name in names)]
        members = [
            each
            for module in modules
            for name, each in vars(module).items()
            if name[0] != "_" and isinstance(each, type) and _top(each.__module__) == _top(pack.__name__)
        ]
    classes = {each for each in members if isinstance(each, type) and issubclass(each, Node)}
    return sorted(
        (each for each in classes if each.inputs or each.outputs),
        key=lambda each: (each.__name__, each.__module__),
    )


def _top(module: str) -> str:
    return module.partition(".")[0]


@cache
def node_types() -> dict[str, type[Node]]:
    """Every installed node type, by each name that a graph may call it: `Type`, and `pack.Type`."""
    namesakes: dict[str, dict[type[Node], str]] = defaultdict(dict)
    for entry in sorted(entry_points(group="flowbss.nodes"), key=lambda entry: entry.name):
        for node in _loaded(entry):
            namesakes[node.__name__.lower()].setdefault(node, entry.name)
    found: dict[str, type[Node]] = {}
    for packs in namesakes.values():
        found |= _named(packs)
    return dict(sorted(found.items()))


def under_one_name(types: Mapping[str, type[Node]]) -> dict[str, type[Node]]:
    """Without `pack.Type` wherever `Type` means the same."""
    return {
        name: node
        for name, node in types.items()
        if name == node.__name__ or types.get(node.__name__) is not node
    }


def _loaded(entry: EntryPoint) -> list[type[Node]]:
    try:
        if nodes := nodes_in(entry.load()):
            return nodes
        problem = "it has no subclass of Node with inputs or outputs"
    except (Exception, SystemExit) as error:
        problem = f"{type(error).__name__}: {error}"
    warn(f"node pack '{entry.name}' ({entry.value}) is left out: {problem}")
    return []


def _named(packs: Mapping[type[Node], str]) -> dict[str, type[Node]]:
    """The names for nodes of one class name, each given with its pack."""
    full = {f"{pack}.{node.__name__}": node for node, pack in packs.items()}
    first = next(iter(packs))
    if len(packs) == 1:
        return {first.__name__: first} | ({} if packs[first] == BUILT_IN else full)
    if len(full) < len(packs):
        warn(f"a node pack has two classes called {first.__name__}, and one is left out; rename it")
    # A pack's node comes before ours, so that a node added to flowbss changes nobody's graph.
    theirs = [node for node, pack in packs.items() if pack != BUILT_IN]
    return full | ({theirs[0].__name__: theirs[0]} if len(theirs) == 1 else {})
