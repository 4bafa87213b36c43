"""What the canvas shows of a graph: the nodes and links of its own file, and of each part within it."""

from dataclasses import dataclass, field
from typing import Any

from flowbss.engine.document import End, is_file
from flowbss.engine.faults import Place
from flowbss.engine.wiring import Port, Wiring
from flowbss.studio.editor.drafts import source_of
from flowbss.studio.editor.links import Ports, Terminal
from flowbss.studio.editor.palette import name_in_palette
from flowbss.studio.editor.values import shown

INPUTS, OUTPUTS = "(inputs)", "(outputs)"  # the boxes for a graph's own ports; no node can have these names


@dataclass
class Socket:
    name: str
    type: str = ""
    """The name of its format's class. It is empty for a port that a link names, but that does not exist."""
    kind: str = ""
    optional: bool = False
    stream: str = ""
    """For an output, the node's port that it stands for, as in `speech.fft.OUTPUT`."""


@dataclass
class Box:
    name: str
    type: str = ""
    form: str = ""
    """Its entry in the palette. A part has none, and neither has a type that is unknown."""
    values: dict[str, str] = field(default_factory=dict)
    inputs: list[Socket] = field(default_factory=list)
    outputs: list[Socket] = field(default_factory=list)
    faults: list[str] = field(default_factory=list)

    def socket(self, name: str, side: str) -> Socket:
        """It is added if it is missing, so that a faulty link has somewhere to end."""
        sockets = self.inputs if side == "input" else self.outputs
        if all(each.name != name for each in sockets):
            sockets.append(Socket(name))
        return next(each for each in sockets if each.name == name)


@dataclass
class Wire:
    start: Terminal
    end: Terminal
    place: Place
    faults: list[str] = field(default_factory=list)


@dataclass
class Sheet:
    source: str
    """Empty for a part that is in no file yet."""
    description: str
    args: list[dict[str, Any]]
    boxes: dict[str, Box]
    wires: list[Wire]


def _socket(wiring: Wiring, name: str, inner: list[Port]) -> Socket:
    if not inner:
        return Socket(name)
    return Socket(name, inner[0].type.__name__, inner[0].type.kind, wiring.is_optional(inner), str(inner[0]))


def _box(wiring: Wiring, prefix: str, name: str) -> Box:
    document, faces = wiring.levels[prefix]
    entry, step = document.nodes[name], wiring.steps.get(prefix + name)
    values = {key.upper(): shown(item.value) for key, item in entry.values.items()}
    box = Box(name, entry.type or "", name_in_palette(step.type) if step else "", values)
    if face := faces[name]:
        box.inputs, box.outputs = ([_socket(wiring, *port) for port in side.items()] for side in face)
    return box


def sheet(wiring: Wiring, prefix: str) -> Sheet:
    document, ports = wiring.levels[prefix].document, Ports(wiring, prefix)
    boxes = {name: _box(wiring, prefix, name) for name in document.nodes}

    def terminal(end: End, side: str) -> Terminal:
        node, port = found = ports.terminal(end, side)
        boxes.setdefault(node, Box(node)).socket(port, side)
        return found

    def edge_of_graph(box: str, name: str, inner: Terminal, side: str) -> Terminal:
        like = boxes[inner.node].socket(inner.port, side)
        own = boxes.setdefault(box, Box(box)).socket(name, "output" if side == "input" else "input")
        own.type, own.kind = like.type, like.kind
        return Terminal(box, name)

    wires = [
        Wire(terminal(start, "output"), terminal(end, "input"), end.place) for start, end in document.links
    ]
    for name, ends in document.inputs.items():
        for end in ends:
            fed = terminal(end, "input")
            wires.append(Wire(edge_of_graph(INPUTS, name, fed, "input"), fed, end.place))
    for name, end in document.outputs.items():
        feeder = terminal(end, "output")
        wires.append(Wire(feeder, edge_of_graph(OUTPUTS, name, feeder, "output"), end.place))
    args = [
        {
            "name": name,
            "default": "required" if item.value is None else shown(item.value) if item.value else "empty",
            "required": item.value is None,
        }
        for name, item in document.args.items()
    ]
    return Sheet(
        source_of(document.path) if is_file(document.path) else "", document.description, args, boxes, wires
    )
