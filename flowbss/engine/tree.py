"""YAML as a tree that remembers its lines.

Scalars stay text until a parameter's type says what they are. So `no` can name a node, `1e-3` is a number,
and nothing in a file is ever constructed or evaluated.
"""

import re
from collections.abc import Iterator
from typing import Any, NamedTuple

import yaml

from flowbss.engine.faults import Fault, GraphError, Place, brief
from flowbss.engine.graph_text import MOST_BYTES

MOST_DEPTH = 20
MOST_ALIASES = 200
MOST_VALUES = 100_000
LOADER = getattr(yaml, "CSafeLoader", yaml.SafeLoader)
NULLS = ("", "~", "null", "Null", "NULL")
_BEFORE_COMMA, _AFTER_COMMA = re.compile(r"[-+]?[\d.,]{1,200}"), re.compile(r"\d[\w.+-]*")


class Item(NamedTuple):
    value: Any
    """None, text, a list of items, or a dict from text to items."""
    place: Place
    """For an entry of a mapping, the line of its key."""


class Size(NamedTuple):
    """Of a graph or a part of one, with every alias, arg and included file spelled out."""

    values: int = 0
    characters: int = 0

    def plus(self, other: "Size", place: Place) -> "Size":
        """Refuses a graph as soon as it grows too large, which a few short lines can make it."""
        total = Size(self.values + other.values, self.characters + other.characters)
        if total.values > MOST_VALUES or total.characters > MOST_BYTES:
            problem = (
                f"a graph can have {MOST_VALUES:,} values and {MOST_BYTES:,} characters at most, "
                "with its aliases, args and included graphs spelled out"
            )
            raise GraphError([Fault(place, problem)])
        return total


def read_tree(text: str, name: str, faults: list[Fault]) -> tuple[Item, Size]:
    """Duplicate keys are added to `faults`; anything that stops the reading raises GraphError."""
    builder = _Builder(name, faults)
    try:
        root = builder.document(yaml.parse(text, LOADER))
    except yaml.MarkedYAMLError as error:
        raise GraphError([_syntax_fault(error, text.split("\n"), name)]) from None
    except (yaml.YAMLError, UnicodeError):
        raise GraphError([Fault(Place(name), "not valid YAML")]) from None
    return root, builder.size


def _syntax_fault(error: yaml.MarkedYAMLError, lines: list[str], name: str) -> Fault:
    number = error.problem_mark.line + 1 if error.problem_mark else 0
    line = "".join(lines[number - 1 : number])
    problem = f"not valid YAML: {error.problem}"
    if "\t" in line.partition("#")[0].rstrip() or (line.isspace() and "\t" in line):
        problem = "YAML does not allow tabs here; use spaces"
    elif line.lstrip().startswith("```"):
        problem = "``` belongs to Markdown, and not to the graph; remove this line"
    elif "${" in line:
        problem += "; between { } or [ ], a text with ${name} needs quotes"
    elif error.context and error.context_mark and error.context_mark.line + 1 < number:
        problem += f", {error.context} that starts on line {error.context_mark.line + 1}"
    return Fault(Place(name, number), problem)


class _Builder:
    def __init__(self, name: str, faults: list[Fault]) -> None:
        self._name, self._faults = name, faults
        self._anchors: dict[str, tuple[Item, Size]] = {}
        self._aliases = 0
        self.size = Size()

    def document(self, events: Iterator[Any]) -> Item:
        roots = [self._item(event, events, 0) for event in events if isinstance(event, yaml.NodeEvent)]
        roots = [root for root in roots if root.value is not None]
        if len(roots) > 1:
            raise GraphError([Fault(roots[1].place, "a graph file holds one YAML document")])
        return roots[0] if roots else Item(None, Place(self._name))

    def _item(self, event: Any, events: Iterator[Any], depth: int) -> Item:
        place, before = Place(self._name, event.start_mark.line + 1), self.size
        if isinstance(event, yaml.AliasEvent):
            return self._alias(str(event.anchor), place)
        if depth > MOST_DEPTH:
            raise GraphError([Fault(place, f"nested more than {MOST_DEPTH} deep")])
        if event.tag is not None:
            self._faults.append(Fault(place, f"YAML tags are not allowed, and this has {brief(event.tag)}"))
        self.size = before.plus(Size(1, len(getattr(event, "value", ""))), place)
        if isinstance(event, yaml.ScalarEvent):
            if "\0" in event.value:
                raise GraphError([Fault(place, "a text cannot hold the character U+0000")])
            item = Item(None if not event.style and event.value in NULLS else event.value, place)
        else:
            members = []
            while not isinstance(inner := next(events), yaml.CollectionEndEvent):
                members.append(self._item(inner, events, depth + 1))
            item = Item(
                self._mapping(members) if isinstance(event, yaml.MappingStartEvent) else members, place
            )
        if event.anchor:
            own = Size(self.size.values - before.values, self.size.characters - before.characters)
            self._anchors[event.anchor] = item, own
        return item

    def _alias(self, anchor: str, place: Place) -> Item:
        self._aliases += 1
        if self._aliases > MOST_ALIASES:
            raise GraphError([Fault(place, f"a graph file can have {MOST_ALIASES} aliases at most")])
        if anchor not in self._anchors:
            anchor = brief(anchor)
            raise GraphError([Fault(place, f"the alias *{anchor} comes before any whole &{anchor}")])
        item, size = self._anchors[anchor]
        self.size = self.size.plus(size, place)
        return item

    def _mapping(self, members: list[Item]) -> dict[str, Item]:
        entries: dict[str, tuple[str, Item]] = {}
        merged: dict[str, tuple[str, Item]] = {}
        for key, item in _pairs(members):
            if not isinstance(key.value, str):
                self._faults.append(Fault(key.place, "a key must be a name"))
            elif key.value == "<<" and isinstance(item.value, dict):
                merged |= {name.lower(): (name, each) for name, each in item.value.items()}
            elif key.value.lower() in entries:
                first = entries[key.value.lower()][1].place.line
                self._faults.append(
                    Fault(key.place, f"duplicate key '{brief(key.value)}'; it is on line {first} too")
                )
            else:
                entries[key.value.lower()] = key.value, Item(item.value, key.place)
        return dict((merged | entries).values())


def _pairs(members: list[Item]) -> list[tuple[Item, Item]]:
    """Keys and values. YAML cuts {GAIN: 0,5} into a 0 and a key 5, which are joined again here."""
    pairs: list[tuple[Item, Item]] = []
    for key, item in zip(members[::2], members[1::2], strict=True):
        if pairs and item.value is None and _is(_AFTER_COMMA, key) and _is(_BEFORE_COMMA, pairs[-1][1]):
            name, start = pairs.pop()
            pairs.append((name, Item(f"{start.value},{key.value}", start.place)))
        else:
            pairs.append((key, item))
    return pairs


def _is(pattern: re.Pattern[str], item: Item) -> bool:
    return isinstance(item.value, str) and bool(pattern.fullmatch(item.value))
