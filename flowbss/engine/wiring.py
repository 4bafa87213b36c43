"""From a graph file, its args and the files that it includes to one flat set of linked steps."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from itertools import chain
from pathlib import Path
from typing import NamedTuple

from flowbss.confinement import refusal
from flowbss.engine.arguments import Substitution, bind
from flowbss.engine.document import (
    MOST_LINKS,
    MOST_NODES,
    SHIPPED,
    Document,
    End,
    Entry,
    included,
    is_file,
    is_forbidden,
    read_document,
)
from flowbss.engine.faults import Fault, Faults, GraphError, Place, find, unknown
from flowbss.engine.formats import Format
from flowbss.engine.node import Node
from flowbss.engine.registry import BUILT_IN
from flowbss.engine.tree import Item, Size

MOST_NESTING = 16


class Port(NamedTuple):
    step: str
    name: str
    type: type[Format]

    def __str__(self) -> str:
        return f"{self.step}.{self.name}"


@dataclass
class Step:
    """A node as the graph places it. Nodes of an included graph are named outer.inner."""

    name: str
    type: type[Node]
    place: Place
    stated: dict[str, Item]
    feeds: dict[str, tuple[Port, Place] | None] = field(default_factory=dict)
    """For each linked input, the output that feeds it; None where the link is at fault."""


class Face(NamedTuple):
    """The ports that a node or an included graph shows to links, and the nodes' ports that each stands for.

    A graph's input may stand for several. A port that is at fault stands for none.
    """

    inputs: Mapping[str, list[Port]]
    outputs: Mapping[str, list[Port]]

    def side(self, side: str) -> Mapping[str, list[Port]]:
        return self.inputs if side == "input" else self.outputs


def _passes(end: End, face: Face) -> bool:
    """In `a -> b.GUIDE -> c`, the name is the way in, and b's only output is the way out."""
    return end.through and bool(find(end.port or "", [*face.inputs, *face.outputs]))


class Level(NamedTuple):
    document: Document
    faces: Mapping[str, Face | None]
    """Of each of its nodes; None for one whose type is at fault."""


class Wiring:
    def __init__(self, document: Document, args: Mapping[str, Item], types: Mapping[str, type[Node]]) -> None:
        self.steps: dict[str, Step] = {}
        self.faults = Faults()
        self.levels: dict[str, Level] = {}
        """The graph and each included one, by the start of its steps' names: nothing, or `outer.`."""
        self._types = types
        self._placed = self._linked = 0
        self._size = document.size
        self._read: dict[Path, Document | None] = {}
        self.open_ports = self._graph(document, args, "", ())

    def _grow(self, size: Size, place: Place) -> None:
        self._size = self._size.plus(size, place)

    def _graph(
        self, document: Document, args: Mapping[str, Item], prefix: str, within: tuple[Path, ...]
    ) -> Face:
        self.faults.extend(document.faults)
        substitute = Substitution(args, self.faults, self._grow)
        within = (*within, document.path.resolve())
        faces: dict[str, Face | None] = {}
        self.levels[prefix] = Level(document, faces)
        for name, entry in document.nodes.items():
            self._placed += 1
            if self._placed > MOST_NODES:
                raise GraphError([Fault(entry.place, f"a graph can have {MOST_NODES:,} nodes at most")])
            stated = {key: substitute(item) for key, item in entry.values.items()}
            entry = entry._replace(values=stated)
            if entry.type in document.parts:
                faces[name] = self._part(document.parts[entry.type], entry, prefix + name, within)
            elif entry.type and entry.type.lower().endswith((".yaml", ".yml")):
                faces[name] = self._include(included(entry.type, document), entry, prefix + name, within)
            else:
                if document.path.is_relative_to(SHIPPED) and f"{BUILT_IN}.{entry.type}" in self._types:
                    entry = entry._replace(type=f"{BUILT_IN}.{entry.type}")  # a pack has the plain name
                faces[name] = self._node(entry, prefix + name)
        for start, end in document.links:
            feeder = next(iter(self._ports(start, faces, "output")), None)
            for port in self._fed([end], faces):
                self._link(feeder, port, end.place)
        return Face(
            {name: self._fed(ends, faces) for name, ends in document.inputs.items()},
            {name: self._ports(end, faces, "output") for name, end in document.outputs.items()},
        )

    def _fed(self, ends: list[End], faces: Mapping[str, Face | None]) -> list[Port]:
        """The inputs that these ends stand for. Each counts as a link."""
        ports: list[Port] = []
        for end in ends:
            found = self._ports(end, faces, "input")
            self._linked += len(found) or 1
            if self._linked > MOST_LINKS:
                raise GraphError([Fault(end.place, f"a graph can have {MOST_LINKS:,} links at most")])
            ports += found
        return ports

    def _node(self, entry: Entry, name: str) -> Face | None:
        if entry.type is None:
            return None
        if not (found := find(entry.type, self._types)):
            self.faults.append(Fault(entry.place, f"{name}: {unknown('node type', entry.type, self._types)}"))
            return None
        kind = self._types[found]
        self.steps[name] = Step(name, kind, entry.place, entry.values)
        return Face(
            *(
                {key: [Port(name, key, each)] for key, each in side.items()}
                for side in (kind.inputs, kind.outputs)
            )
        )

    def _include(self, path: Path, entry: Entry, name: str, within: tuple[Path, ...]) -> Face | None:
        if is_forbidden(path):
            problem = refusal(entry.type or path)
        elif not is_file(path):
            problem = f"there is no graph file {path}"
        elif path.resolve() in within:
            problem = f"{entry.type} includes itself"
        elif len(within) >= MOST_NESTING:
            problem = f"graphs can be nested {MOST_NESTING} deep at most"
        elif (inner := self._document(path)) is None:
            return None
        else:
            return self._part(inner, entry, name, within)
        self.faults.append(Fault(entry.place, f"{name}: {problem}"))
        return None

    def _part(self, inner: Document, entry: Entry, name: str, within: tuple[Path, ...]) -> Face:
        self._grow(inner.size, entry.place)
        return self._graph(inner, bind(inner, entry.values, self.faults, entry.place), name + ".", within)

    def _document(self, path: Path) -> Document | None:
        """Read once, however often it is included. None if it cannot be."""
        key = path.parent.resolve() / path.name
        if key not in self._read:
            try:
                self._read[key] = read_document(path)
            except GraphError as error:
                self._read[key] = None
                self.faults.extend(error.faults)
        return self._read[key]

    def port_name(self, end: End, face: Face, side: str) -> str | None:
        """The input or output that this end of a link means."""
        ports = face.side(side)
        if end.port and (name := find(end.port, ports)):
            return name
        main = [name for name, inner in ports.items() if not self.is_optional(inner)]
        return main[0] if len(main) == 1 and (_passes(end, face) or not end.port) else None

    def is_optional(self, inner: list[Port]) -> bool:
        """Whether a face's port may be left unlinked, given the ports that it stands for."""
        return bool(inner) and all(port.name in self.steps[port.step].type.optional for port in inner)

    def _ports(self, end: End, faces: Mapping[str, Face | None], side: str) -> list[Port]:
        if not (node := find(end.node, faces)):
            self.faults.append(Fault(end.place, unknown("node", end.node, faces)))
            return []
        if (face := faces[node]) is None:
            return []
        ports = face.side(side)
        if name := self.port_name(end, face, side):
            return ports[name]
        if not ports:
            problem = f"{node} has no {side}"
        elif end.port and not _passes(end, face):
            problem = f"{node}: {unknown(f'{side} port', end.port, ports)}"
        else:
            problem = f"{node} has several {side}s; write {' or '.join(f'{node}.{name}' for name in ports)}"
        self.faults.append(Fault(end.place, problem))
        if side == "input":  # so that the same slip is not reported again as an unlinked input
            for port in chain(*ports.values()):
                self.steps[port.step].feeds.setdefault(port.name, None)
        return []

    def _link(self, start: Port | None, end: Port, place: Place) -> None:
        feeds = self.steps[end.step].feeds
        if earlier := feeds.get(end.name):
            self.faults.append(
                Fault(place, f"{end} is already fed by {earlier[0]} on line {earlier[1].line}")
            )
        else:
            feeds[end.name] = (start, place) if start else None
