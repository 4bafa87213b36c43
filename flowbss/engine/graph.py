"""A graph as programs use it: load, adjust, check, run."""

from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any, Self

from flowbss.engine.arguments import bind
from flowbss.engine.checking import Checked, apply_settings, check
from flowbss.engine.document import Document, locate, read_document
from flowbss.engine.faults import Fault, GraphError, Place, find
from flowbss.engine.negotiation import faults_with_any_recording, negotiated
from flowbss.engine.node import Node, Source, Survey
from flowbss.engine.passes import MultipassScheduler
from flowbss.engine.registry import node_types
from flowbss.engine.scheduler import Scheduler
from flowbss.engine.tree import Item
from flowbss.engine.wiring import Step, Wiring
from flowbss.errors import saying_once


class Graph:
    """Nodes and links, read from a YAML file. A graph never changes, and can be run any number of times."""

    def __init__(
        self, document: Document, types: Mapping[str, type[Node]], settings: Mapping[str, Any]
    ) -> None:
        self._document, self._types, self._settings = document, types, settings

    @staticmethod
    def load(graph: str | Path, nodes: Iterable[type[Node]] = ()) -> "Graph":
        """Read a shipped graph by name, or a file. `nodes` are classes of your own that it may use.

        Raises InputError with every fault that it has.
        """
        loaded = read_graph(graph, nodes)
        loaded._checked({}, running=False)
        return loaded

    def set(self, settings: Mapping[str, Any]) -> Self:
        """A copy with other parameters, as in `graph.set({"separate.MAX_ITERATION": 50})`."""
        return type(self)(self._document, self._types, {**self._settings, **settings})

    def run(self, /, **args: Any) -> dict[str, Any]:
        """Run to the end of the input. Gives each sink's result by its node's name: an array, or paths."""
        return schedule(self, args).run()

    def _checked(self, args: Mapping[str, Any], running: bool) -> tuple[Wiring, list[Checked]]:
        wiring, steps, faults = self._examined(args, running)
        if faults:
            raise GraphError(faults)
        return wiring, steps

    def _examined(self, args: Mapping[str, Any], running: bool) -> tuple[Wiring, list[Checked], list[Fault]]:
        faults: list[Fault] = []
        here = Place(self._document.name)
        given = {name: Item(value, Place(f"arg {name}")) for name, value in args.items()}
        wiring = Wiring(
            self._document, bind(self._document, given, faults, here if running else None), self._types
        )
        apply_settings(wiring, self._settings)
        steps = check(wiring)
        faults += wiring.faults
        if running and wiring.open_ports.inputs:
            faults.append(Fault(here, "this graph has inputs, so it can only run as a node of another"))
        if faults or not running:
            faults += faults_with_any_recording(steps)
        return wiring, steps, faults


def read_graph(graph: str | Path, nodes: Iterable[type[Node]] = ()) -> Graph:
    """Unchecked, so that `schedule` can report the file's faults together with those of args and settings."""
    return Graph(read_document(locate(graph)), node_types() | {node.__name__: node for node in nodes}, {})


def schedule(graph: Graph, args: Mapping[str, Any]) -> Scheduler:
    """Check the graph against these args and its recordings' formats, and make it ready to run."""
    wiring, steps = graph._checked(args, running=True)
    sources = [each.node for each in steps if isinstance(each.node, Source)]
    for source in sources:
        source.synchronised = any(each.node.flowbss_synchronises for each in steps)
    surveys = {each.step.name: each.node for each in steps if isinstance(each.node, Survey)}
    if needed := [name for name, node in surveys.items() if not node.dispensable]:
        return MultipassScheduler(steps, list(wiring.steps), needed[0])
    said: set[str] = set()
    with saying_once(said):
        negotiation = negotiated(steps)
    if surveys and all(source.pace == "file" for source in sources):
        return MultipassScheduler(steps, list(wiring.steps), "", said)
    return Scheduler(negotiation.running, negotiation.formats, list(wiring.steps))


def examine(graph: Graph) -> tuple[Wiring, list[Fault]]:
    """As much of the graph as can be wired, and the faults that `flowbss check` reports."""
    wiring, _, faults = graph._examined({}, running=False)
    return wiring, sorted(set(faults))


def checked_steps(graph: Graph, args: Mapping[str, Any]) -> list[Step]:
    """Opens no recording. Raises InputError for any fault that a run with these args could not be without."""
    graph._checked(args, running=False)
    return [each.step for each in graph._checked(args, running=True)[1]]


def types_in(graph: Graph) -> list[type[Node]]:
    """Each once, with those of included graphs."""
    return list(dict.fromkeys(step.type for step in _wiring(graph).steps.values()))


def name_of(graph: Graph) -> str:
    return graph._document.name


def has_arg(graph: Graph, name: str) -> bool:
    return bool(find(name, graph._document.args))


def outline(graph: Graph) -> list[Step]:
    """The steps of a faultless graph, in the order of its file. An arg with no default stays `$name`."""
    graph._checked({}, running=False)
    return list(_wiring(graph).steps.values())


def _wiring(graph: Graph) -> Wiring:
    args = {
        name: Item(f"${name}", item.place) if item.value is None else item
        for name, item in graph._document.args.items()
    }
    return Wiring(graph._document, args, graph._types)
