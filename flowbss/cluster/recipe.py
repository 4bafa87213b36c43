"""What is done to every recording, in a form that can be sent to a worker."""

import hashlib
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from flowbss import __version__
from flowbss.engine.document import SHIPPED, included, locate, read_document
from flowbss.engine.graph import checked_steps, read_graph, schedule
from flowbss.engine.scheduler import Scheduler
from flowbss.errors import InputError


@dataclass(frozen=True)
class Recipe:
    graph: str
    """A shipped graph's name, since a worker may have it elsewhere, or an absolute path."""
    settings: Mapping[str, Any]
    args: Mapping[str, Any]

    def schedule(self, recording: Path, folder: Path) -> Scheduler:
        graph = read_graph(self.graph).set(self.settings)
        return schedule(graph, {"input": recording, "output": folder, **self.args})

    def digest(self) -> str:
        """Of all that decides the results: the version, the settings, and the text of every graph file."""
        digest = hashlib.sha256(ascii([__version__, sorted(self.settings.items()), self.args]).encode())
        paths = [locate(self.graph)]
        for path in paths:
            document = read_document(path)
            digest.update(path.read_bytes())
            for kind in (entry.type or "" for entry in document.nodes.values()):
                if kind.lower().endswith((".yaml", ".yml")):
                    part = included(kind, document)
                    paths += [] if any(map(part.samefile, paths)) else [part]
        return digest.hexdigest()[:16]

    def has_digest(self, digest: str) -> bool:
        try:
            return self.digest() == digest
        except (InputError, OSError):
            return False


def checked_recipe(graph: str, settings: Mapping[str, Any], args: Mapping[str, Any]) -> Recipe:
    """Raises InputError for any fault that no recording could be without."""
    stand_ins = {"input": Path("<input>"), "output": Path("<output>")}
    steps = checked_steps(read_graph(graph).set(settings), {**stand_ins, **args})
    stated = [str(item.value) for step in steps for item in step.stated.values()]
    for name, stand_in in stand_ins.items():
        if not any(str(stand_in) in value for value in stated):
            raise InputError(
                f"{graph}: no node takes ${name}, so every recording of a batch would have the same {name}."
            )
    path = locate(graph)
    return Recipe(graph if path.is_relative_to(SHIPPED) else str(path.absolute()), settings, args)
