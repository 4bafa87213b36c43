"""A graph's args: giving them values, and putting those where `$name` stands."""

import re
from collections.abc import Callable, Mapping
from typing import Any

from flowbss.engine.document import Document
from flowbss.engine.faults import Fault, Place, find, unknown
from flowbss.engine.tree import Item, Size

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


class Substitution:
    """Puts args where `$name` stands. `grow` is told of each value before it is spelled out."""

    def __init__(
        self, args: Mapping[str, Item], faults: list[Fault], grow: Callable[[Size, Place], None]
    ) -> None:
        self._args = {name.lower(): (item, _size(item.value)) for name, item in args.items()}
        self._names = [f"${name}" for name in args]
        self._faults, self._grow = faults, grow

    def __call__(self, item: Item) -> Item:
        """`$name` alone passes the arg on as it is; inside a text it is spelled out. `$$` is one dollar."""
        if isinstance(item.value, list):
            values = [self(Item(each, item.place)).value for each in item.value]
            return Item(UNSET if any(each is UNSET for each in values) else values, item.place)
        if item.value is None:
            return item
        if match := _REFERENCE.fullmatch(item.value):
            return self._look_up(match, item.place)
        values = [self._look_up(match, item.place).value for match in _REFERENCE.finditer(item.value)]
        for each in values:
            if each is UNSET or each is None:
                return Item(each, item.place)
        texts = map(_spelled, values)
        return Item(_REFERENCE.sub(lambda _: next(texts), item.value), item.place)

    def _look_up(self, match: re.Match[str], place: Place) -> Item:
        if not (name := match[1] or match[2]):
            return Item("$", place)
        if name.lower() not in self._args:
            self._faults.append(Fault(place, unknown("arg", f"${name}", self._names)))
            return Item(UNSET, place)
        item, size = self._args[name.lower()]
        self._grow(size, place)
        return item


def _spelled(value: Any) -> str:
    """`flowbss separate` gives even one input as a list."""
    return ",".join(map(_spelled, value)) if isinstance(value, list) else str(value)


def _size(value: Any) -> Size:
    if not isinstance(value, list):
        return Size(1, len(value) if isinstance(value, str) else 0)
    parts = [_size(each) for each in value if isinstance(each, str | list)]
    return Size(1 + sum(each.values for each in parts), sum(each.characters for each in parts))
