"""The checks that need no audio: parameters, links and cycles."""

import re
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import networkx

from flowbss.confinement import leads_outside, refusal
from flowbss.engine.arguments import UNSET
from flowbss.engine.document import LONGEST_VALUE
from flowbss.engine.faults import MOST_CHOICES, Fault, Place, find, unknown
from flowbss.engine.node import Node
from flowbss.engine.parameters import REQUIRED, declared
from flowbss.engine.tree import Item
from flowbss.engine.wiring import Step, Wiring

_DECIMAL_COMMA = re.compile(r"[-+]?\d*,\d+(e[-+]?\d+)? ?(m?s)?", re.IGNORECASE)


@dataclass
class Checked:
    step: Step
    node: Node
    places: dict[str, Place]
    """Where each parameter that does not have its default was stated."""
    sound: bool
    """False if a default stands in for a value that is wrong or not yet known."""
    values: dict[str, Any]
    bypassed: bool = False

    def renew(self) -> None:
        """Put a fresh instance in the node's place."""
        self.bypassed = self.bypassed or self.node.flowbss_changed_nothing
        self.node = self.step.type(**self.values)


def apply_settings(wiring: Wiring, settings: Mapping[str, Any]) -> None:
    """Each key is `node.PARAMETER`, or `Type.PARAMETER` for every node of that type."""
    for key, value in settings.items():
        target, _, name = key.rpartition(".")
        place = Place(f"setting {key}")
        try:
            steps = steps_called(target, wiring.steps)
        except LookupError as problem:
            wiring.faults.append(Fault(place, str(problem)))
            continue
        for step in steps:
            step.stated[find(name, step.stated) or name] = Item(value, place)


def steps_called(target: str, steps: Mapping[str, Step]) -> list[Step]:
    """By a node's full name, by a type, or by the name that one node has within its included graph."""
    if name := find(target, steps):
        return [steps[name]]
    if typed := [step for step in steps.values() if step.type.__name__.lower() == target.lower()]:
        return typed
    inner = [name for name in steps if name.lower().endswith(f".{target.lower()}")]
    if len(inner) > 1:
        raise LookupError(f"several nodes are called {target}; write {' or '.join(inner[:MOST_CHOICES])}")
    if not inner:
        short = dict.fromkeys(name.rpartition(".")[2] for name in steps)
        known = steps if "." in target else short
        raise LookupError(unknown("node", target, known) if target else "write it as node.PARAMETER")
    return [steps[inner[0]]]


def check(wiring: Wiring) -> list[Checked]:
    """The steps, each after those that feed it. Faults are added to the wiring's."""
    exposed = {port for ports in wiring.open_ports.inputs.values() for port in ports}
    for step in wiring.steps.values():
        for name, kind in step.type.inputs.items():
            needed = name not in step.type.optional or step.type.optional == set(step.type.inputs)
            if needed and name not in step.feeds and (step.name, name, kind) not in exposed:
                wiring.faults.append(Fault(step.place, f"nothing is linked to the input {step.name}.{name}"))
            elif feed := step.feeds.get(name):
                start, place = feed
                if not issubclass(start.type, kind) and not issubclass(kind, start.type):
                    problem = f"{start} gives {start.type.kind}, but {step.name}.{name} takes {kind.kind}"
                    wiring.faults.append(Fault(place, problem))
                    step.feeds[name] = None
    return [_configure(step, wiring.faults) for step in _ordered(wiring)]


def _ordered(wiring: Wiring) -> list[Step]:
    graph: networkx.DiGraph[str] = networkx.DiGraph()
    graph.add_nodes_from(wiring.steps)
    for step in wiring.steps.values():
        graph.add_edges_from(
            (feed[0].step, step.name, {"place": feed[1]}) for feed in step.feeds.values() if feed
        )
    while not networkx.is_directed_acyclic_graph(graph):
        cycle = [edge[:2] for edge in networkx.find_cycle(graph)]
        names = " -> ".join([start for start, _ in cycle] + [cycle[0][0]])
        last = max(graph.edges[edge]["place"] for edge in cycle)
        wiring.faults.append(Fault(last, f"these links form a cycle: {names}"))
        graph.remove_edges_from(cycle)
    return [wiring.steps[name] for name in networkx.topological_sort(graph)]


def _advice(value: Any) -> str:
    comma = isinstance(value, str) and _DECIMAL_COMMA.fullmatch(value)
    return "; write numbers with a decimal point, and no comma" if comma else ""


def _stray_path(value: Any) -> str | Path | None:
    """Any text may be a path, since a pack's node need not say which of its parameters are."""
    texts = [each for each in (value if isinstance(value, list) else [value]) if isinstance(each, str | Path)]
    return next(filter(leads_outside, texts), None)


def _configure(step: Step, faults: list[Fault]) -> Checked:
    parameters = declared(step.type)
    values, places = {}, {}
    for key, (value, place) in step.stated.items():
        if not (name := find(key, parameters)):
            faults.append(Fault(place, f"{step.name}: {unknown('parameter', key, parameters)}"))
        elif isinstance(value, str) and len(value) > LONGEST_VALUE:
            faults.append(Fault(place, f"{step.name}.{name} can have {LONGEST_VALUE:,} characters at most"))
        elif stray := _stray_path(value):
            faults.append(Fault(place, f"{step.name}.{name}: {refusal(stray)}"))
        elif value is not UNSET:
            try:
                values[name], places[name] = parameters[name].convert(value), place
            except ValueError as error:
                if place.line:
                    faults.append(Fault(place, f"{step.name}.{name} {error}{_advice(value)}"))
                elif all(each.place != place for each in faults):  # many nodes may take one arg or setting
                    faults.append(Fault(place, f"the value {error}{_advice(value)}"))
    missing = [name for name, each in parameters.items() if each.default is REQUIRED and name not in values]
    for name in missing:
        if not find(name, step.stated):
            faults.append(Fault(step.place, f"{step.name} needs the parameter {name}"))
    sound = not missing and len(values) == len(step.stated)
    return Checked(step, step.type(**values), places, sound, values)
