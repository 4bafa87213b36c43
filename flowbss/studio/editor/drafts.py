"""A graph while the page holds it: opening, reading and saving it."""

import codecs
import hashlib
import json
import os
import re
from collections import Counter
from pathlib import Path

from pydantic import BaseModel, Field

from flowbss.engine.document import SHIPPED, Document, is_file, parsed
from flowbss.engine.graph import Graph
from flowbss.engine.graph_text import MOST_BYTES, decoded, plain_text, read_bytes
from flowbss.engine.registry import node_types
from flowbss.errors import InputError
from flowbss.hark.networks.importing import translation
from flowbss.io.replacing import replace_file
from flowbss.studio.folder import existing_file, free_path, within

SHIPPED_MARK = "shipped:"
NEW = """\
version: 1
description: ""
args:
  input: null
  output: separated
nodes:
  source: {type: AudioSource, INPUT: $input}
  sink: {type: Sink, OUTPUT: $output}
links:
  - source -> sink
"""
_LINE_END = re.compile(r"\r\n?|\n")
_MARKS = codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE, codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE, codecs.BOM_UTF8
_MARKED = dict(zip(_MARKS, ["utf-32-le", "utf-32-be", "utf-16-le", "utf-16-be", "utf-8"], strict=True))


class WouldReplace(InputError):
    """Saving needs the user's consent to replace the file that has this `stamp`."""

    def __init__(self, message: str, stamp: str) -> None:
        super().__init__(message)
        self.stamp = stamp


class Draft(BaseModel):
    source: str
    """A path within the folder, or `shipped:` and the name of a shipped file."""
    text: str = Field(max_length=MOST_BYTES)
    """With plain line ends."""
    stamp: str = ""
    """Of the file when it was opened or saved. It is empty if there is no file yet."""
    parts: dict[str, str] = {}
    """The texts of a HARK network's subnets, by their paths from the graph, until they are saved."""

    @property
    def path(self) -> Path:
        return _located(self.source)

    @property
    def digest(self) -> str:
        """By this the page tells whether a run's times and streams belong to the graph that it shows."""
        return _stamp(self.text.encode())

    def document(self) -> Document:
        name = self.source.removeprefix(SHIPPED_MARK)
        document = parsed(plain_text(self.text, name), self.path, name)
        for key, text in self.parts.items():
            document.parts[key] = parsed(plain_text(text, key), self.path.parent / key, key)
        siblings = {Path(key).name: part for key, part in document.parts.items()}
        for part in siblings.values():
            part.parts = siblings
        return document

    def graph(self) -> Graph:
        return Graph(self.document(), node_types(), {})

    @property
    def is_on_disk(self) -> bool:
        """Whether its file says the same."""
        return is_file(self.path) and _text(read_bytes(self.path, self.source), self.source) == self.text


def shipped_files() -> dict[str, Path]:
    """The graphs and then the parts, by their sources."""
    return {
        source_of(path): path
        for pattern in ("*", "parts/*")
        for path in sorted(SHIPPED.glob(f"{pattern}.yaml"))
    }


def source_of(path: Path) -> str:
    if path.is_relative_to(SHIPPED):
        return SHIPPED_MARK + path.relative_to(SHIPPED).as_posix()
    return Path(os.path.normpath(path)).as_posix()


def _located(source: str) -> Path:
    if not source.startswith(SHIPPED_MARK):
        return within(source)
    if path := shipped_files().get(source):
        return path
    raise InputError(f"No graph called {source.removeprefix(SHIPPED_MARK)} comes with flowbss.")


def _stamp(data: bytes) -> str:
    return hashlib.sha256(data).hexdigest()


def _text(data: bytes, name: str) -> str:
    return _LINE_END.sub("\n", decoded(data, name))


def opened(source: str, bypassed: list[str]) -> tuple[Draft, list[str]]:
    """An empty `source` is a new graph. A HARK network comes with all that runs differently here."""
    if not source:
        return Draft(source=free_path(Path("graph.yaml")).name, text=NEW), []
    path = _located(source) if source.startswith(SHIPPED_MARK) else existing_file(source)
    if path.suffix.lower() != ".n":
        data = read_bytes(path, source)
        return Draft(source=source, text=_text(data, source), stamp=_stamp(data)), []
    graph = free_path(path.with_suffix(".yaml"))
    texts, changes = translation(path, bypassed, graph)
    text = texts.pop(graph)
    parts = {part.relative_to(graph.parent).as_posix(): each for part, each in texts.items()}
    return Draft(source=graph.as_posix(), text=text, parts=parts), changes


def _encoded(text: str, like: bytes) -> bytes:
    """With the encoding and line ends of an earlier file; that very file if the text is its own."""
    if text == _text(like, ""):
        return like
    mark = next((each for each in _MARKS if like.startswith(each)), b"")
    ends = Counter(_LINE_END.findall(decoded(like, ""))).most_common(1) or [("\n", 0)]
    return mark + text.replace("\n", ends[0][0]).encode(_MARKED.get(mark) or json.detect_encoding(like))


def saved(draft: Draft, name: str, consent: str) -> Draft:
    """`consent` is the stamp of a file that the user has agreed to replace."""
    path = within(name)
    if path.suffix.lower() not in (".yaml", ".yml") or name.startswith(SHIPPED_MARK):
        raise InputError(f"{name} cannot be the graph; give a file name that ends in .yaml.")
    original = read_bytes(draft.path, draft.source) if is_file(draft.path) else b""
    data = _encoded(draft.text, original if _stamp(original) == draft.stamp else b"")
    if os.path.lexists(path):
        own = bool(draft.stamp) and source_of(path) == draft.source
        found = _stamp(read_bytes(existing_file(name), name))
        if found not in (consent, _stamp(data), own and draft.stamp):
            problem = "has changed on disk since you opened it" if own else "exists already"
            raise WouldReplace(f"{name} {problem}.", found)
    parts = {within(path.parent / key): text.encode() for key, text in draft.parts.items()}
    for part, text in parts.items():
        if part.suffix != ".yaml" or (
            os.path.lexists(part) and read_bytes(existing_file(part), name) != text
        ):
            raise InputError(f"Nothing was saved, so as not to replace {part}. Choose another folder.")
    for target, content in (parts | {path: data}).items():
        target.parent.mkdir(parents=True, exist_ok=True)
        replace_file(target.resolve(), content)
    return Draft(source=source_of(path), text=draft.text, stamp=_stamp(data))
