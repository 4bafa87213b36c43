"""Checking a draft as `flowbss check` does, and pinning each fault to its node or link."""

import re
from typing import Any

from flowbss.engine.faults import Fault, GraphError, Place
from flowbss.engine.graph import examine
from flowbss.engine.wiring import Wiring
from flowbss.errors import FlowbssError
from flowbss.studio.editor.drafts import Draft
from flowbss.studio.editor.drawing import Sheet, Wire, sheet


def review(draft: Draft) -> dict[str, Any]:
    """`sheets` are by the start of their nodes' full names. There are none if the text cannot be read."""
    sheets: dict[str, Sheet] = {}
    try:
        wiring, faults = examine(draft.graph())
    except GraphError as error:
        listed = [_listed(fault, None) for fault in error.faults]
    except FlowbssError as error:
        listed = [_listed(Fault(Place(draft.source), str(error)), None)]
    else:
        sheets = {prefix: sheet(wiring, prefix) for prefix in wiring.levels}
        listed = [_listed(fault, _pin(fault, wiring, sheets)) for fault in faults]
    return {"sheets": sheets, "faults": listed, "digest": draft.digest}


def _listed(fault: Fault, where: dict[str, Any] | None) -> dict[str, Any]:
    return {"place": str(fault.place), "message": fault.message, "where": where}


def _pin(fault: Fault, wiring: Wiring, sheets: dict[str, Sheet]) -> dict[str, Any] | None:
    """A fault has only a line, which several nodes or links may share. So the names in its message decide."""
    names = [word.lower() + "." for word in re.findall(r"[\w-]+(?:\.[\w-]+)*", fault.message)]
    wires = [
        (prefix, each) for prefix in sheets for each in sheets[prefix].wires if each.place == fault.place
    ]
    nodes = [
        (prefix, name)
        for prefix, (document, _) in wiring.levels.items()
        for name, entry in document.nodes.items()
        if fault.place in (entry.place, *(item.place for item in entry.values.values()))
    ]
    if wires and not (nodes and _is_about_a_node(fault.message)):
        prefix, wire = max(wires, key=lambda each: _mentions(each[0], each[1], names))
        wire.faults.append(fault.message)
        where: dict[str, Any] = {"prefix": prefix, "start": wire.start, "end": wire.end}
    else:
        if not (found := _named(names, nodes, sheets) or nodes):
            return None
        prefix, node = found[0]
        sheets[prefix].boxes[node].faults.append(fault.message)
        where = {"prefix": prefix, "node": node}
    while prefix:  # each part that holds it shows it too
        outer, dot, part = prefix[:-1].rpartition(".")
        prefix = outer + dot
        sheets[prefix].boxes[part].faults.append(fault.message)
    return where


def _named(
    names: list[str], on_line: list[tuple[str, str]], sheets: dict[str, Sheet]
) -> list[tuple[str, str]]:
    """Of the nodes on the fault's line and within them, the innermost first. An arg's line has no node."""
    within = tuple(f"{prefix}{node}." for prefix, node in on_line) or ""
    return [
        (prefix, node)
        for name in names
        for prefix in sorted(sheets, key=len, reverse=True)
        for node in sheets[prefix].boxes
        if (full := f"{prefix}{node}.").startswith(within) and name.startswith(full.lower())
        if on_line or name != full.lower()
    ]


def _is_about_a_node(message: str) -> bool:
    """For a graph that has nodes and links on one line."""
    return not re.search(
        r" gives .*, but |already fed|cycle|cannot align|put port|has no |has several", message
    )


def _mentions(prefix: str, wire: Wire, names: list[str]) -> int:
    spellings = [
        spelled.lower()
        for node, port in (wire.start, wire.end)
        for spelled in (f"{prefix}{node}.", f"{prefix}{node}.{port}.", f"{node}.", f"{port}.")
    ]
    return sum(any(name.startswith(each) for name in names) for each in spellings)
