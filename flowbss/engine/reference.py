"""Describing a node from its declaration, for `flowbss nodes` and docs/nodes.md."""

import inspect
from collections.abc import Iterable, Mapping

from flowbss.engine.formats import Format
from flowbss.engine.node import Node
from flowbss.engine.parameters import REQUIRED, Parameter, declared

COLUMNS = ("parameter", "type", "default", "meaning")


def description(node: type[Node]) -> str:
    return inspect.cleandoc(node.__doc__ or "")


def summary(node: type[Node]) -> str:
    return description(node).partition("\n")[0]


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
        (name, ", ".join(filter(None, [each.type_name, each.range])), _default(each), each.help)
        for name, each in declared(node).items()
    ]


def _default(parameter: Parameter) -> str:
    if parameter.default is REQUIRED:
        return "required"
    if parameter.default is None:
        return "null"
    shown = str(parameter.default).lower() if isinstance(parameter.default, bool) else parameter.default
    return f"{shown} {parameter.unit}".strip() + (", or as upstream" if parameter.inherits else "")


def markdown(nodes: Iterable[type[Node]]) -> str:
    lines = ["# Nodes", "", "`make docs` writes this page from the nodes' declarations."]
    for node in nodes:
        lines += ["", f"## {node.__name__}", "", description(node), ""]
        lines += [f"- {label}: {text}" for label, text in facts(node).items()]
        if rows := parameter_rows(node):
            lines += ["", *(f"| {' | '.join(row)} |" for row in [COLUMNS, ["---"] * len(COLUMNS), *rows])]
    return "\n".join(lines) + "\n"
