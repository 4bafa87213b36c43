"""The layout of a graph file: which keys it has, and what shape each one takes."""

import os
import re
from dataclasses import dataclass, field
from functools import cache
from importlib.resources import files
from itertools import pairwise
from pathlib import Path
from typing import Any, NamedTuple

from flowbss.confinement import leads_outside, refusal
from flowbss.engine.faults import LONGEST_NAME, Fault, Faults, GraphError, Place, brief, find, unknown
from flowbss.engine.graph_text import read_text
from flowbss.engine.tree import Item, Size, read_tree
from flowbss.errors import InputError

SHIPPED = Path(str(files("flowbss_graphs")))
VERSION = "1"
MOST_NODES = 1000
MOST_LINKS = 5000
LONGEST_VALUE = 4096  # characters, as of a path
MOST_NAMES = 200  # of args, of inputs, and of outputs
KEYS = ("version", "description", "args", "inputs", "outputs", "nodes", "links")
NAME = re.compile(r"\w+(?:-\w+)*")
_END = re.compile(rf"({NAME.pattern})(?:\.(\w+))?")


class End(NamedTuple):
    """One end of a link, as written: `node` or `node.PORT`."""

    node: str
    port: str | None
    place: Place
    through: bool = False
    """Whether it is in the middle of a chain, and so stands for an input and an output."""


class Entry(NamedTuple):
    type: str | None
    values: dict[str, Item]
    """Each is None, text or a list of texts."""
    place: Place


@dataclass
class Document:
    path: Path
    name: str
    description: str = ""
    args: dict[str, Item] = field(default_factory=dict)
    inputs: dict[str, list[End]] = field(default_factory=dict)
    outputs: dict[str, End] = field(default_factory=dict)
    nodes: dict[str, Entry] = field(default_factory=dict)
    links: list[tuple[End, End]] = field(default_factory=list)
    faults: Faults = field(default_factory=Faults)
    size: Size = field(default_factory=Size)
    parts: dict[str, "Document"] = field(default_factory=dict)
    """Included graphs that are in no file, by the type that names them."""


@cache
def shipped_graphs() -> dict[str, Path]:
    return {path.stem: path for path in sorted(SHIPPED.glob("*.yaml"))}


def is_file(path: Path) -> bool:
    return os.path.isfile(path)  # noqa: PTH113 - Path.is_file raises for a name that is too long


def included(name: str, by: Document) -> Path:
    """Beside the including file, or else among the shipped ones, so that a copy of a shipped graph runs."""
    name = name.replace("\\", "/")  # so that a graph from Windows runs anywhere
    places = by.path.parent / name, SHIPPED / name, SHIPPED / "parts" / name
    return next(filter(is_file, places), places[0])


def is_forbidden(path: Path) -> bool:
    """Where graphs are confined to a folder, the shipped ones can still be read."""
    return leads_outside(path) and not path.resolve().is_relative_to(SHIPPED.resolve())


def locate(graph: str | Path) -> Path:
    """A shipped graph's name wins over a file of that name; write ./name for the file."""
    shipped = shipped_graphs()
    if isinstance(graph, str) and (name := find(graph, shipped)):
        return shipped[name]
    path = Path(graph)
    if isinstance(graph, str) and not is_file(path) and is_file(SHIPPED / graph):
        return SHIPPED / graph
    if isinstance(graph, str) and NAME.fullmatch(graph) and not is_file(path):
        raise InputError(unknown("graph", graph, shipped))
    return path


def read_document(path: Path) -> Document:
    if is_forbidden(path):
        raise InputError(f"{refusal(path)}.")
    return _read_shipped(path) if path.is_relative_to(SHIPPED) else _read(path, str(path))


@cache
def _read_shipped(path: Path) -> Document:
    return _read(path, path.name)


def _read(path: Path, name: str) -> Document:
    return parsed(read_text(path, name), path, name)


def parsed(text: str, path: Path, name: str) -> Document:
    """`text` has been through `plain_text`. `path` need not exist: it says where included graphs are."""
    document = Document(path, name)
    root, document.size = read_tree(text, name, document.faults)
    return filled(document, root)


def filled(document: Document, root: Item) -> Document:
    if not isinstance(root.value, dict):
        raise GraphError(
            [Fault(root.place, "a graph file is a mapping with the keys version, nodes and links")]
        )
    _Reader(document).read(root)
    return document


class _Reader:
    def __init__(self, document: Document) -> None:
        self._document = document

    def _fault(self, place: Place, message: str) -> None:
        self._document.faults.append(Fault(place, message))

    def read(self, root: Item) -> None:
        top = dict.fromkeys(KEYS, Item(None, root.place))
        for key, item in root.value.items():
            if key.lower() in top:
                top[key.lower()] = item
            else:
                self._fault(item.place, unknown("key", key, KEYS))
        self._version(top["version"])
        document = self._document
        document.description = " ".join(self._shaped(top["description"], str, "description is text").split())
        document.args = {
            name: self._value(name, item) for name, item in self._named(top["args"], "args").items()
        }
        for name, item in self._named(top["inputs"], "inputs").items():
            items = item.value if isinstance(item.value, list) and item.value else [item]
            ends = (self._port(each, f"{name} is a node.PORT, or a list of them") for each in items)
            document.inputs[name.upper()] = [end for end in ends if end]
        for name, item in self._named(top["outputs"], "outputs").items():
            if end := self._port(item, f"{name} is one node.PORT"):
                document.outputs[name.upper()] = end
        document.nodes = {
            name: self._node(name, item)
            for name, item in self._named(top["nodes"], "nodes", MOST_NODES).items()
        }
        if not top["nodes"].value:
            self._fault(top["nodes"].place, "the graph has no nodes")
        for item in self._shaped(top["links"], list, "links is a list, with '- ' before each chain"):
            self._chain(item)

    def _version(self, item: Item) -> None:
        if item.value not in (None, VERSION, f"{VERSION}.0"):
            shown = f"version {brief(item.value)}" if isinstance(item.value, str) else "this version"
            raise GraphError(
                [Fault(item.place, f"{shown} is not known; this flowbss reads version {VERSION}")]
            )

    def _shaped(self, item: Item, shape: type, rule: str) -> Any:
        if isinstance(item.value, shape):
            return item.value
        if item.value is not None:
            self._fault(item.place, rule)
        return shape()

    def _named(self, item: Item, key: str, most: int = MOST_NAMES) -> dict[str, Item]:
        entries: dict[str, Item] = self._shaped(
            item, dict, f"{key} is a mapping, with 'name: ...' on each line"
        )
        if len(entries) > most:
            raise GraphError([Fault(item.place, f"a graph can have {most:,} {key} at most")])
        for name, entry in entries.items():
            if len(name) > LONGEST_NAME:
                raise GraphError([Fault(entry.place, f"a name can have {LONGEST_NAME} characters at most")])
            if not NAME.fullmatch(name):
                self._fault(entry.place, f"'{brief(name)}' cannot be a name; use letters, digits and _")
        return entries

    def _value(self, name: str, item: Item) -> Item:
        if isinstance(item.value, list) and all(isinstance(each.value, str) for each in item.value):
            return Item([each.value for each in item.value], item.place)
        if isinstance(item.value, list | dict):
            raise GraphError(
                [
                    *self._document.faults,
                    Fault(item.place, f"{brief(name)} takes a value or a list of values"),
                ]
            )
        return item

    def _node(self, name: str, item: Item) -> Entry:
        values = dict(item.value) if isinstance(item.value, dict) else {}
        kind = values.pop(find("type", values) or "", Item(None, item.place))
        if not isinstance(kind.value, str) or len(kind.value) > LONGEST_VALUE:
            self._fault(item.place, f"node '{name}' needs a type, as in {name}: {{type: MultiFFT}}")
            return Entry(None, {}, item.place)
        return Entry(kind.value, {key: self._value(key, each) for key, each in values.items()}, kind.place)

    def _chain(self, item: Item) -> None:
        if not isinstance(item.value, str) or "->" not in item.value:
            self._fault(item.place, "a link is written as: from -> to")
            return
        if len(self._document.links) + item.value.count("->") > MOST_LINKS:
            raise GraphError([Fault(item.place, f"a graph can have {MOST_LINKS:,} links at most")])
        ends = [self._end(word, item.place) for word in item.value.split("->")]
        ends[1:-1] = [end and end._replace(through=True) for end in ends[1:-1]]
        self._document.links += [(start, end) for start, end in pairwise(ends) if start and end]

    def _port(self, item: Item, rule: str) -> End | None:
        return self._end(self._shaped(item, str, rule), item.place)

    def _end(self, word: str, place: Place) -> End | None:
        if match := _END.fullmatch(word.strip()):
            return End(match[1], match[2], place)
        self._fault(place, f"expected a node or node.PORT, but found '{brief(word.strip())}'")
        return None
