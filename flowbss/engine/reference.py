"""Describing a node from its declaration, for `flowbss nodes` and docs/nodes.md."""

import inspect
import sys
from collections.abc import Iterable, Mapping

from flowbss.engine.formats import Format
from flowbss.engine.node import Node
from flowbss.engine.parameters import REQUIRED, Parameter, declared

LIBRARY = "flowbss_nodes"
COLUMNS = ("parameter", "type", "default", "meaning")


def description(node: type[Node]) -> str:
    return inspect.cleandoc(node.__doc__ or "")


def summary(node: type[Node]) -> str:
    return description(node).partition("\n")[0]


def by_category(types: Mapping[str, type[Node]]) -> dict[str, dict[str, type[Node]]]:
    """By heading: the docstring of a sub-package of our library, or else the pack's name."""
    found: dict[str, dict[str, type[Node]]] = {}
    for name, node in sorted(types.items(), key=lambda pair: _category(pair[1])):
        found.setdefault(_category(node)[1], {})[name] = node
    return found


def _category(node: type[Node]) -> tuple[int, str]:
    """Its place in the list, and its heading."""
    package, *inner = node.__module__.split(".")
    if package != LIBRARY:
        return sys.maxsize, f"From {package}"
    heading = sys.modules[f"{LIBRARY}.{inner[0]}"].__doc__ or inner[0]
    return sys.modules[LIBRARY].CATEGORIES.index(inner[0]), heading.rstrip(".")


def facts(node: type[Node]) -> dict[str, str]:
    latency = " ".join((inspect.getdoc(node.latency) or "").split())
    return {"Inputs": _ports(node.inputs, node.optional), "Outputs": _ports(node.outputs), "Latency": latency}


def _ports(ports: Mapping[str, type[Format]], optional: frozenset[str] = frozenset()) -> str:
    return (
        ", ".join(f"{name} ({kind.kind}{', optional' * (name in optional)})" for name, kind in ports.items())
        or "None."
    )


def parameter_rows(node: type[Node]) -> list[tuple[str, str, str, str]]:
    return [
        (name, ", ".join(filter(None, [each.type_name, each.range])), default_text(each), each.help)
        for name, each in declared(node).items()
    ]


def default_text(parameter: Parameter) -> str:
    if parameter.default is REQUIRED:
        return "required"
    if parameter.default is None:
        return "null"
    shown = str(parameter.default).lower() if isinstance(parameter.default, bool) else parameter.default
    return f"{shown} {parameter.unit}".strip() + (", or as upstream" if parameter.inherits else "")


def markdown(nodes: Iterable[type[Node]]) -> str:
    lines = ["# Nodes", "", "`make docs` writes this page from the nodes' declarations."]
    for heading, members in by_category({node.__name__: node for node in nodes}).items():
        lines += ["", f"## {heading}"]
        for name, node in members.items():
            lines += ["", f"### {name}", "", description(node), ""]
            lines += [f"- {label}: {text}" for label, text in facts(node).items()]
            if rows := parameter_rows(node):
                lines += ["", *(f"| {' | '.join(row)} |" for row in [COLUMNS, ["---"] * len(COLUMNS), *rows])]
    return "\n".join(lines) + "\n"
