"""A parameter's value as a form shows it, and as YAML."""

import re

from flowbss.engine.faults import Fault, GraphError
from flowbss.engine.tree import NULLS, read_tree
from flowbss.errors import InputError

Value = str | list[str] | None

_PLAIN = re.compile(r"(?:[\w$./+]|-\w)(?:[\w$./+> -]*[\w$./+-])?")


def scalar(text: str) -> str:
    """YAML that means this text, on a line of its own or between braces."""
    if not text.isprintable():
        raise InputError("A value cannot hold a line break or a control character.")
    return text if _PLAIN.fullmatch(text) and text not in NULLS else "'" + text.replace("'", "''") + "'"


def as_yaml(value: Value) -> str:
    if isinstance(value, list):
        return f"[{', '.join(map(scalar, value))}]"
    return "null" if value is None else scalar(value)


def shown(value: Value) -> str:
    """Text has quotes only where `meant` would take it for something else."""
    return value if isinstance(value, str) and value and meant(value) == value else as_yaml(value)


def meant(typed: str) -> Value:
    """`null`, a list in brackets and a text in quotes are read as in a graph file. All else is text."""
    if typed != "null" and not re.fullmatch(r"""\[.*\]|'.*'|".*\"""", typed):
        return typed
    faults: list[Fault] = []
    try:
        value = read_tree(typed, "", faults)[0].value
    except GraphError:
        return typed
    if not isinstance(value, list):
        return typed if isinstance(value, dict) else value
    items = [each.value for each in value]
    return items if all(isinstance(each, str) for each in items) else typed
