"""The nodes that can be added, and their forms, from their declarations."""

from typing import Any

from flowbss.engine import reference
from flowbss.engine.document import read_document
from flowbss.engine.node import Node
from flowbss.engine.parameters import REQUIRED, Parameter, declared
from flowbss.engine.registry import node_types, under_one_name
from flowbss.studio.editor.drafts import SHIPPED_MARK, shipped_files


def _field(name: str, parameter: Parameter) -> dict[str, Any]:
    choices = ("true", "false") if parameter.kind is bool else parameter.choices
    is_plain = not choices and not hasattr(parameter.kind, "parse")  # any other type is explained by the help
    return {
        "name": name,
        "help": parameter.help,
        "default": reference.default_text(parameter),
        "required": parameter.default is REQUIRED,
        "choices": [*choices, *["null"] * parameter.nullable] if choices else [],
        "takes": ", ".join(filter(None, [parameter.type_name, parameter.range])) * is_plain,
    }


def _entry(name: str, node: type[Node], category: str) -> dict[str, Any]:
    return {
        "type": name,
        "category": category,
        "summary": reference.summary(node),
        "description": reference.description(node),
        "fields": [_field(*each) for each in declared(node).items()],
    }


def name_in_palette(node: type[Node]) -> str:
    types = node_types()
    if types.get(node.__name__) is node:
        return node.__name__
    return next(name for name, each in types.items() if each is node)


def palette() -> dict[str, Any]:
    """`fits` has, for each type of port, the types that it can be linked with."""
    types = under_one_name(node_types())
    nodes = [
        _entry(name, node, category)
        for category, members in reference.by_category(types).items()
        for name, node in members.items()
    ]
    for source, path in shipped_files().items():
        if (part := read_document(path)).inputs:
            name = source.removeprefix(SHIPPED_MARK)
            nodes.append(
                {"type": name, "category": "Parts of the shipped graphs", "summary": part.description}
            )
    formats = {kind for node in types.values() for kind in (*node.inputs.values(), *node.outputs.values())}
    fits = {
        one.__name__: [
            other.__name__ for other in formats if issubclass(one, other) or issubclass(other, one)
        ]
        for one in formats
    }
    return {"nodes": nodes, "fits": fits}
