"""YAML as a tree that remembers its lines.

Scalars stay text until a parameter's type says what they are. So `no` can name a node, `1e-3` is a number,
and nothing in a file is ever constructed or evaluated.
"""

import codecs
from collections.abc import Iterator
from pathlib import Path
from typing import Any, NamedTuple

import yaml

from flowbss.engine.faults import Fault, GraphError, Place

MOST_BYTES = 1_000_000
MOST_DEPTH = 20
MOST_ALIASES = 200
_NULLS = ("", "~", "null", "Null", "NULL")


class Item(NamedTuple):
    value: Any
    """None, text, a list of items, or a dict from text to items."""
    place: Place
    """For an entry of a mapping, the line of its key."""


def read_tree(path: Path, name: str, faults: list[Fault]) -> Item:
    """Duplicate keys are added to `faults`; anything that stops the reading raises GraphError."""
    text = _text(path, name)
    try:
        return _Builder(name, faults).document(
            yaml.parse(text, getattr(yaml, "CSafeLoader", yaml.SafeLoader))
        )
    except yaml.MarkedYAMLError as error:
        line = error.problem_mark.line + 1 if error.problem_mark else 0
        tabbed = "\t" in "".join(text.splitlines()[line - 1 : line])
        problem = (
            "YAML does not allow tabs here; use spaces" if tabbed else f"not valid YAML: {error.problem}"
        )
        raise GraphError([Fault(Place(name, line), problem)]) from None
    except yaml.YAMLError:
        raise GraphError([Fault(Place(name), "this is not a text file")]) from None


def _text(path: Path, name: str) -> str:
    try:
        with path.open("rb") as file:
            data = file.read(MOST_BYTES + 1)
        if len(data) <= MOST_BYTES:
            wide = data.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE))
            return data.decode("utf-16" if wide else "utf-8-sig")
        fault = Fault(Place(name), f"a graph file can have {MOST_BYTES:,} bytes at most")
    except OSError as error:
        fault = Fault(Place(name), f"cannot be read: {error.strerror}")
    except UnicodeError as error:
        line = data[: getattr(error, "start", 0)].count(b"\n") + 1
        fault = Fault(Place(name, line), "this is not UTF-8 text; a graph is a YAML file saved as UTF-8")
    raise GraphError([fault])


class _Builder:
    def __init__(self, name: str, faults: list[Fault]) -> None:
        self._name, self._faults = name, faults
        self._anchors: dict[str, Item] = {}
        self._aliases = 0

    def document(self, events: Iterator[Any]) -> Item:
        roots = [self._item(event, events, 0) for event in events if isinstance(event, yaml.NodeEvent)]
        if len(roots) > 1:
            raise GraphError([Fault(roots[1].place, "a graph file holds one YAML document")])
        return roots[0] if roots else Item(None, Place(self._name))

    def _item(self, event: Any, events: Iterator[Any], depth: int) -> Item:
        place = Place(self._name, event.start_mark.line + 1)
        if isinstance(event, yaml.AliasEvent):
            return self._alias(str(event.anchor), place)
        if depth > MOST_DEPTH:
            raise GraphError([Fault(place, f"nested more than {MOST_DEPTH} deep")])
        if event.tag is not None:
            self._faults.append(Fault(place, f"YAML tags are not allowed, and this has {event.tag}"))
        if isinstance(event, yaml.ScalarEvent):
            item = Item(None if not event.style and event.value in _NULLS else event.value, place)
        else:
            members = []
            while not isinstance(inner := next(events), yaml.CollectionEndEvent):
                members.append(self._item(inner, events, depth + 1))
            item = Item(
                self._mapping(members) if isinstance(event, yaml.MappingStartEvent) else members, place
            )
        if event.anchor:
            self._anchors[event.anchor] = item
        return item

    def _alias(self, anchor: str, place: Place) -> Item:
        self._aliases += 1
        if self._aliases > MOST_ALIASES:
            raise GraphError([Fault(place, f"a graph file can have {MOST_ALIASES} aliases at most")])
        if anchor not in self._anchors:
            raise GraphError([Fault(place, f"the alias *{anchor} comes before any whole &{anchor}")])
        return self._anchors[anchor]

    def _mapping(self, members: list[Item]) -> dict[str, Item]:
        entries: dict[str, tuple[str, Item]] = {}
        merged: dict[str, tuple[str, Item]] = {}
        for key, item in zip(members[::2], members[1::2], strict=True):
            if not isinstance(key.value, str):
                self._faults.append(Fault(key.place, "a key must be a name"))
            elif key.value == "<<" and isinstance(item.value, dict):
                merged |= {name.lower(): (name, each) for name, each in item.value.items()}
            elif key.value.lower() in entries:
                first = entries[key.value.lower()][1].place.line
                self._faults.append(
                    Fault(key.place, f"duplicate key '{key.value}'; it is on line {first} too")
                )
            else:
                entries[key.value.lower()] = key.value, Item(item.value, key.place)
        return dict((merged | entries).values())
