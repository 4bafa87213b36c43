"""A graph's args: giving them values, and putting those where `$name` stands."""

import re
from collections.abc import Mapping
from typing import Any

from flowbss.engine.document import Document
from flowbss.engine.faults import Fault, Place, find, unknown
from flowbss.engine.tree import Item

UNSET: Any = object()
"""The value of a required arg that nobody gave, and of whatever is made from it."""

_REFERENCE = re.compile(r"\$(?:\$|([^\W\d]\w*)|\{(\w+)\})")


def bind(
    document: Document, given: Mapping[str, Item], faults: list[Fault], caller: Place | None
) -> dict[str, Item]:
    """The value of every arg. With no `caller`, as when a graph is only checked, none is required."""
    args = dict(document.args)
    named = {find(name, args) or name: item for name, item in given.items()}
    for name, item in named.items():
        if name not in args:
            faults.append(Fault(item.place, unknown("arg", name, args)))
    for name, default in args.items():
        if name in named:
            args[name] = named[name]
        elif default.value is None:
            args[name] = Item(UNSET, default.place)
            if caller:
                faults.append(Fault(caller, f"the arg '{name}' has no default; give it as {name}=VALUE"))
    return args


def substitute(item: Item, args: Mapping[str, Item], faults: list[Fault]) -> Item:
    """`$name` alone passes the arg on as it is; inside a text it is spelled out. `$$` is a dollar sign."""

    def look_up(match: re.Match[str]) -> Item:
        if not (name := match[1] or match[2]):
            return Item("$", item.place)
        if found := find(name, args):
            return args[found]
        faults.append(Fault(item.place, unknown("arg", f"${name}", [f"${each}" for each in args])))
        return Item(UNSET, item.place)

    if isinstance(item.value, list):
        values = [substitute(Item(each, item.place), args, faults).value for each in item.value]
        return Item(UNSET if any(each is UNSET for each in values) else values, item.place)
    if item.value is None:
        return item
    if match := _REFERENCE.fullmatch(item.value):
        return look_up(match)
    for each in [look_up(match).value for match in _REFERENCE.finditer(item.value)]:
        if each is UNSET or each is None:
            return Item(each, item.place)
    return Item(_REFERENCE.sub(lambda match: str(look_up(match).value), item.value), item.place)
