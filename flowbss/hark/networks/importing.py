"""A network as a graph. What runs is read from the very text that is saved, so the two cannot differ."""

import os
import re
from collections.abc import Collection
from contextlib import suppress
from pathlib import Path

from flowbss.engine.document import Document, filled
from flowbss.engine.faults import Place, find
from flowbss.engine.graph import Graph, outline
from flowbss.engine.graph_text import plain_text
from flowbss.engine.registry import node_types
from flowbss.engine.tree import Item, read_tree
from flowbss.errors import InputError, warn
from flowbss.hark.networks.flattening import Flat, flatten
from flowbss.hark.networks.parameters import translate_parameters
from flowbss.hark.networks.plumbing import add_links, bypass, remove_plumbing
from flowbss.hark.networks.pruning import prune
from flowbss.hark.networks.reader import read_network
from flowbss.hark.networks.sources import replace_sources
from flowbss.hark.networks.stand_ins import add_stand_ins
from flowbss.hark.networks.values import ARGUMENT
from flowbss.hark.networks.writer import Line, write


class Import:
    """Raises InputError with all the nodes that stand in the way, and warns once of all that differs."""

    def __init__(self, network: Path, bypassed: Collection[str] = ()) -> None:
        self._path, self._flat = network, _translated(network, bypassed)
        written = write(self._flat, "parts")
        self.uses = written.uses
        """What each arg is for."""
        self._document = self._read(written.graph, network)
        parts = {name: self._read(lines, network / name) for name, lines in written.parts.items()}
        for part in parts.values():
            part.parts = parts
        self._document.parts = {f"parts/{name}": part for name, part in parts.items()}
        self.graph = Graph(self._document, node_types(), {})
        outline(self.graph)  # raises for any fault
        if self._flat.changes:
            warn("\n  ".join([f"{network} runs differently here than in HARK.", *self._flat.changes]))

    def _read(self, lines: list[Line], path: Path) -> Document:
        name = str(self._path)
        document = Document(path, name)
        root, document.size = read_tree(plain_text(_text(lines), name), name, document.faults)
        return filled(document, _traced(root, lines))

    def named(self, words: list[str]) -> list[str]:
        """A command line as NAME=VALUE. Words that name no arg are ARG1, ARG2 and so on."""
        args = self._document.args
        named = [word for word in words if "=" in word and find(word.partition("=")[0], args)]
        numbered = {
            f"ARG{number}": word for number, word in enumerate((w for w in words if w not in named), 1)
        }
        if spare := [word for name, word in numbered.items() if name not in args]:
            takes = "".join(f" Give {name} as {name}=VALUE." for name in args if not ARGUMENT.fullmatch(name))
            problem = f"{self._path} has no use for the argument {', '.join(spare)}.{takes}"
            if self._flat.live:  # or a file that was meant to be read would start a recording
                raise InputError(problem)
            warn(problem)
        named += [f"{name}={word}" for name, word in numbered.items() if name in args]
        given = {find(word.partition("=")[0], args) for word in named}
        if missing := [name for name, item in args.items() if item.value is None and name not in given]:
            needs = "".join(f"\n  {_as_typed(name)}, for {', '.join(self.uses[name])}" for name in missing)
            raise InputError(f"{self._path} needs more arguments after its name:{needs}")
        return named

    def save(self, graph: Path) -> list[Path]:
        """All the files or none. One that is there is never replaced, though it may be the same already."""
        if graph.suffix.lower() not in (".yaml", ".yml"):
            raise InputError(f"{graph} cannot be the graph; give a file name that ends in .yaml.")
        files = _texts(self._flat, graph)
        new = {path: data for path, text in files.items() if not _holds(path, data := text.encode())}
        if taken := [str(path) for path in new if os.path.lexists(path)]:
            raise InputError(
                f"Nothing was written, so as not to replace {', '.join(taken)}. Choose another name."
            )
        _create(new)
        return list(files)


def translation(network: Path, bypassed: Collection[str], graph: Path) -> tuple[dict[Path, str], list[str]]:
    """The files that `Import.save` would write, and all that differs. The graph is not checked."""
    flat = _translated(network, bypassed)
    return _texts(flat, graph), list(flat.changes)


def _texts(flat: Flat, graph: Path) -> dict[Path, str]:
    """The graph's file, and then those of its parts."""
    folder = graph.with_name(re.sub(r"[^\w.-]", "_", graph.stem) + "_parts")
    written = write(flat, folder.name)
    parts = {folder / name: _text(lines) for name, lines in written.parts.items()}
    return {graph: _text(written.graph)} | parts


def _translated(path: Path, bypassed: Collection[str]) -> Flat:
    flat = flatten(read_network(path))
    for name, value in flat.network.arguments.items():
        if value and (match := ARGUMENT.fullmatch(name)):
            flat.defaults[match[1]] = value
    replace_sources(flat)
    bypass(flat, bypassed)
    remove_plumbing(flat)
    add_stand_ins(flat)
    prune(flat)
    add_links(flat)
    translate_parameters(flat)
    return flat


def _as_typed(name: str) -> str:
    return name if ARGUMENT.fullmatch(name) else f"{name}=VALUE"


def _text(lines: list[Line]) -> str:
    return "".join(f"{line.text}\n" for line in lines)


def _traced(item: Item, lines: list[Line]) -> Item:
    """So that a fault names the line of the network."""
    value = item.value
    if isinstance(value, dict):
        value = {key: _traced(each, lines) for key, each in value.items()}
    elif isinstance(value, list):
        value = [_traced(each, lines) for each in value]
    return Item(value, Place(item.place.file, lines[item.place.line - 1].origin))


def _holds(path: Path, data: bytes) -> bool:
    with suppress(OSError):
        return path.is_file() and path.stat().st_size == len(data) and path.read_bytes() == data
    return False


def _create(files: dict[Path, bytes]) -> None:
    made = []
    try:
        for path, data in files.items():
            path.parent.mkdir(parents=True, exist_ok=True)
            with path.open("xb") as file:
                made.append(path)
                file.write(data)
    except BaseException:
        for path in made:
            path.unlink()
        raise
