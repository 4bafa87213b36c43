"""The links of one graph file, with the names of their nodes and ports spelled out."""

from typing import NamedTuple

from flowbss.engine.document import End
from flowbss.engine.faults import find
from flowbss.engine.wiring import Face, Wiring


class Terminal(NamedTuple):
    """A node or a port that does not exist keeps the name that was written, which for a port may be none."""

    node: str
    port: str


class Ports:
    def __init__(self, wiring: Wiring, prefix: str = "") -> None:
        self._wiring, self._faces = wiring, wiring.levels[prefix].faces

    def face(self, node: str) -> Face | None:
        return self._faces.get(find(node, self._faces) or "")

    def terminal(self, end: End, side: str) -> Terminal:
        face = self.face(end.node)
        port = face and self._wiring.port_name(end, face, side)
        return Terminal(find(end.node, self._faces) or end.node, port or end.port or "")

    def written(self, end: End, side: str) -> str:
        """As the first or last word of a chain. The port is named only if it has to be."""
        node, port = self.terminal(end, side)
        implied = self.terminal(end._replace(port=None, through=False), side).port
        return node if port == implied else f"{node}.{port}"
