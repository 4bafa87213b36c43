"""What is done to every recording, in a form that can be sent to a worker."""

import hashlib
import os
import sys
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from flowbss import __version__
from flowbss.directions.array_files import load_array
from flowbss.directions.catalogue import product_called
from flowbss.engine.document import SHIPPED, included, locate, read_document
from flowbss.engine.faults import find
from flowbss.engine.graph import checked_steps, read_graph, schedule, types_in
from flowbss.engine.node import Node
from flowbss.engine.scheduler import Scheduler
from flowbss.engine.wiring import Step
from flowbss.errors import PACKAGES, InputError
from flowbss.io.destinations import FILE_FORMATS


@dataclass(frozen=True)
class Recipe:
    graph: str
    """A shipped graph's name, since a worker may have it elsewhere, or an absolute path."""
    settings: Mapping[str, Any]
    args: Mapping[str, Any]
    file: str = ""
    """The name of the result, for a graph whose output is one file and not a folder."""
    arrays: tuple[Any, ...] = ()
    """The ARRAY of each node that has one, however it was given."""

    def schedule(self, recording: Path, folder: Path) -> Scheduler:
        graph = read_graph(self.graph).set(self.settings)
        return schedule(graph, {"input": recording, "output": folder / self.file, **self.args})

    def digest(self) -> str:
        """Of all that decides the results: the version, settings, graph files, packs' code and arrays."""
        return self._digest(__version__, lambda path: path)

    def digest_in_0_1(self) -> str:
        """What version 0.1 gave for the same command, so that a batch which it began is not done again."""
        return self._digest("0.1.0", _as_in_0_1)

    def _digest(self, version: str, as_then: Callable[[Path], Path]) -> str:
        digest = hashlib.sha256(ascii([version, sorted(self.settings.items()), self.args]).encode())
        paths = [as_then(locate(self.graph))]
        for path in paths:
            document = read_document(path)
            digest.update(path.read_bytes())
            for kind in (entry.type or "" for entry in document.nodes.values()):
                if kind.lower().endswith((".yaml", ".yml")):
                    part = as_then(included(kind, document))
                    paths += [] if any(map(part.samefile, paths)) else [part]
        for node in types_in(read_graph(self.graph)):
            digest.update(_code(node))
        for array in map(load_array, self.arrays):
            microphones = array.measured.fingerprint if array.measured else array.positions
            digest.update(ascii([microphones, array.channels, array.device_channels]).encode())
        return digest.hexdigest()[:16]

    def has_digest(self, digest: str) -> bool:
        try:
            return self.digest() == digest
        except (InputError, OSError):
            return False


def _as_in_0_1(graph: Path) -> Path:
    """graphs_0_1 has the shipped graphs that have changed since, byte for byte."""
    earlier = Path(__file__).with_name("graphs_0_1") / graph.name
    return earlier if graph.is_relative_to(SHIPPED) and earlier.exists() else graph


def _code(node: type[Node]) -> bytes:
    """Of the modules that define a pack's node and its bases. The version stands for our own."""
    homes = [base.__module__ for base in node.__mro__ if issubclass(base, Node)]
    modules: list[Any] = [sys.modules.get(home) for home in homes if home.partition(".")[0] not in PACKAGES]
    return b"".join(each.__loader__.get_data(each.__file__) for each in modules if hasattr(each, "__file__"))


def _result_file(graph: str) -> str:
    args = read_document(locate(graph)).args
    default = Path(str(args[name].value)) if (name := find("output", args)) else Path()
    return default.name if default.suffix[1:].lower() in FILE_FORMATS else ""


def portable_array(array: str) -> str:
    """A name as it is, and a file by its absolute path, since a worker may be in another folder."""
    load_array(array)  # so that a refusal names it as it was given
    return array if product_called(array) else os.path.abspath(os.path.expanduser(array))  # noqa: PTH100, PTH111


def _arrays(steps: list[Step]) -> Iterator[Any]:
    for step in steps:
        name = find("ARRAY", step.stated) if step.type.__name__ == "AudioSource" else None
        if name and step.stated[name].value:
            yield step.stated[name].value


def checked_recipe(graph: str, settings: Mapping[str, Any], args: Mapping[str, Any]) -> Recipe:
    """Raises InputError for any fault that no recording could be without."""
    file = _result_file(graph)
    stand_ins = {"input": Path("<input>"), "output": Path("<output>", file)}
    steps = checked_steps(read_graph(graph).set(settings), {**stand_ins, **args})
    stated = [str(item.value) for step in steps for item in step.stated.values()]
    for name, stand_in in stand_ins.items():
        if not any(str(stand_in) in value for value in stated):
            raise InputError(
                f"{graph}: no node takes ${name}, so every recording of a batch would have the same {name}."
            )
    path = locate(graph)
    name = graph if path.is_relative_to(SHIPPED) else str(path.absolute())
    return Recipe(name, settings, args, file, tuple(_arrays(steps)))
