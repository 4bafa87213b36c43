"""A JSON Schema of graph files, made from the nodes' declarations, for completion in editors.

It passes what flowbss reads, such as names in any letter case and numbers in quotes. Links, and values that
come from args, are left to `flowbss check`.
"""

import json
import re
from collections.abc import Iterable, Mapping
from typing import Any, get_args, get_origin

from flowbss.engine import reference
from flowbss.engine.document import KEYS, VERSION
from flowbss.engine.length import Length, Seconds
from flowbss.engine.node import Node
from flowbss.engine.parameters import REQUIRED, Parameter, declared

Schema = dict[str, Any]

_SCALARS = ["string", "number", "boolean"]
_NUMBER = r"\s*[-+]?(\d[\d_]*\.?\d*|\.\d+)([eE][-+]?\d+)?\s*"
_END = r"\s*[^\s.>]+(\.[^\s.>]+)?\s*"


def graph_schema(types: Mapping[str, type[Node]]) -> str:
    """The text of the schema, in draft 7, which editors know best."""
    ends = {"anyOf": [_text(_END), {"type": "array", "minItems": 1, "items": _text(_END)}]}
    schema = {
        "$schema": "http://json-schema.org/draft-07/schema#",
        "title": "flowbss graph",
        "type": "object",
        "anyOf": _required("nodes"),
        "patternProperties": _in_other_cases(KEYS, "#"),
        "additionalProperties": False,
        "properties": {
            "version": {"description": "Of the file format.", "enum": [int(VERSION), VERSION, None]},
            "description": {"description": "What the graph is for.", "type": [*_SCALARS, "null"]},
            "args": {
                "description": "Each arg's default, or null if it is required. $name stands for its value.",
                "type": ["object", "null"],
                "additionalProperties": _shared("value"),
            },
            "inputs": {
                "description": "As a node of another graph: each input's node.PORT, or a list of them.",
                "type": ["object", "null"],
                "additionalProperties": ends,
            },
            "outputs": {
                "description": "As a node of another graph: each output's node.PORT.",
                "type": ["object", "null"],
                "additionalProperties": _text(_END),
            },
            "nodes": {
                "description": "Each node's name, with its type and parameters.",
                "type": "object",
                "minProperties": 1,
                "additionalProperties": _any_node(types),
            },
            "links": {
                "description": "Chains, such as: source -> fft -> merge.INPUT1",
                "type": ["array", "null"],
                "items": _text(f"{_END}(->{_END})+"),
            },
        },
        "definitions": {
            "value": {"type": [*_SCALARS, "null", "array"], "items": {"type": _SCALARS}},
            "arg": {"type": "string", "pattern": r"\$[^\s$\d]"},
            "number": _text(_NUMBER),
            "duration": _text(rf"{_NUMBER}([Mm]?[Ss])?\s*"),
            **{f"node.{name}": _node(name, node) for name, node in types.items()},
        },
    }
    return json.dumps(schema, indent=1) + "\n"


def _any_node(types: Mapping[str, type[Node]]) -> Schema:
    named = [{"const": name, "description": reference.summary(node)} for name, node in types.items()]
    return {
        "type": "object",
        "anyOf": _required("type"),
        "properties": {
            "type": {
                "description": "A node type, or the path of a graph file.",
                "anyOf": [*named, _text(_any_case(types)), _text(".*" + _any_case([".yaml", ".yml"]))],
            }
        },
        "additionalProperties": _shared("value"),
        "allOf": [
            {
                "if": {"required": ["type"], "properties": {"type": _text(_any_case([name]))}},
                "then": _shared(f"node.{name}"),
            }
            for name in types
        ],
    }


def _node(name: str, node: type[Node]) -> Schema:
    parameters = declared(node)
    return {
        "description": reference.description(node),
        "properties": {"type": True, **{key: _parameter(each) for key, each in parameters.items()}},
        "patternProperties": _in_other_cases(parameters, f"#/definitions/node.{name}"),
        "additionalProperties": False,
    }


def _parameter(parameter: Parameter) -> Schema:
    forms = [*_forms(parameter.kind, parameter), _shared("arg"), *[{"type": "null"}] * parameter.nullable]
    about = ", ".join(filter(None, [parameter.type_name, parameter.unit, parameter.range]))
    schema = {"description": f"{parameter.help} ({about})", "anyOf": forms}
    if parameter.default is not REQUIRED:
        schema["default"] = json.loads(json.dumps(parameter.default, default=str))
    return schema


def _forms(kind: Any, parameter: Parameter) -> list[Schema]:
    """The ways to write a value of this type."""
    if parameter.choices:
        return [{"enum": parameter.choices}, _text(_any_case(parameter.choices))]
    if kind is bool:
        words = ["true", "false", "yes", "no", "on", "off", "t", "f", "y", "n", "1", "0"]
        return [{"type": "boolean"}, {"type": "integer", "minimum": 0, "maximum": 1}, _text(_any_case(words))]
    if kind in (int, float):
        bounds = {"minimum": parameter.least, "maximum": parameter.most}
        number = {key: bound for key, bound in bounds.items() if bound is not None}
        return [{"type": "integer" if kind is int else "number", **number}, _shared("number")]
    if kind in (Length, Seconds):
        return [
            {"type": "integer" if kind is Length else "number", "exclusiveMinimum": 0},
            _shared("duration"),
        ]
    if get_origin(kind) is list:
        one = _forms(get_args(kind)[0], parameter)
        items = {"anyOf": [*one, _shared("arg")]}
        return [{"type": "array", "minItems": 1, "items": items}, one[0], _text(r"[-+\d\s.,eE\[\]]+")]
    return [{"type": [*_SCALARS, "array"] if hasattr(kind, "parse") else _SCALARS}]


def _required(key: str) -> list[Schema]:
    return [{"required": [spelling]} for spelling in (key, key.title(), key.upper())]


def _in_other_cases(keys: Iterable[str], owner: str) -> Schema:
    """Lets each of these properties be written in any letter case."""
    return {f"^(?!{key}$){_any_case([key])}$": {"$ref": f"{owner}/properties/{key}"} for key in keys}


def _shared(name: str) -> Schema:
    return {"$ref": f"#/definitions/{name}"}


def _text(pattern: str) -> Schema:
    return {"type": "string", "pattern": f"^{pattern}$"}


def _any_case(words: Iterable[str]) -> str:
    """A pattern for any of the words. A schema's patterns have no flag to ignore case."""
    return f"({'|'.join(re.sub(r'[^_0-9]', _either_case, word) for word in words)})"


def _either_case(match: re.Match[str]) -> str:
    return f"[{''.join(sorted({match[0].upper(), match[0].lower()}))}]"
