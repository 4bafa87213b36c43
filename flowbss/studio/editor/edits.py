"""What can be done to a graph on the canvas, as changes to its text."""

import re
from collections.abc import Callable, Iterator
from functools import cached_property
from itertools import count, pairwise
from pathlib import Path
from typing import Annotated, Literal

from pydantic import BaseModel, Field

from flowbss.engine.arguments import bind
from flowbss.engine.document import NAME, Document, End
from flowbss.engine.faults import LONGEST_NAME, GraphError, Place, find
from flowbss.engine.registry import node_types
from flowbss.engine.wiring import Wiring
from flowbss.errors import InputError
from flowbss.studio.editor.drafts import Draft
from flowbss.studio.editor.links import Ports, Terminal
from flowbss.studio.editor.spans import TOO_INTRICATE, Span, YamlText
from flowbss.studio.editor.values import Value, as_yaml, meant, scalar


class _Editing:
    """A draft, read both for its meaning and for its spelling."""

    def __init__(self, draft: Draft) -> None:
        self._draft, self.document = draft, draft.document()
        self.yaml = YamlText(draft.text)

    def then(self, changed: YamlText) -> "_Editing":
        try:
            return _Editing(self._draft.model_copy(update={"text": changed.text}))
        except GraphError:
            raise InputError(TOO_INTRICATE) from None

    @cached_property
    def ports(self) -> Ports:
        return Ports(Wiring(self.document, bind(self.document, {}, [], None), node_types()))

    def node(self, name: str) -> tuple[Span, Span, Span]:
        """The mapping of all nodes, and this one's key and value."""
        if name not in self.document.nodes:
            raise InputError(f"The graph has no node called {name}.")
        nodes = self.yaml.root.get("nodes")
        if not nodes or not (pair := nodes.pair(name)):
            raise InputError(TOO_INTRICATE)
        return nodes, *pair

    def chains(self) -> Iterator[tuple[Span, Span, list[str]]]:
        """The list of all chains, one of them, and its words."""
        links = self.yaml.root.get("links")
        for item in links.members if links and links.kind == "list" else []:
            if links and item.kind == "scalar" and "->" in item.text:
                yield links, item, [word.strip() for word in item.text.split("->")]

    def unlinked(self, unwanted: Callable[[Terminal, Terminal], bool]) -> "_Editing":
        """A chain is cut in two where one of its links goes."""
        for links, item, words in self.chains():
            ends = [_end(word, through=0 < k < len(words) - 1) for k, word in enumerate(words)]
            for k, (start, end) in enumerate(pairwise(ends), 1):
                if unwanted(self.ports.terminal(start, "output"), self.ports.terminal(end, "input")):
                    before = [*words[: k - 1], self.ports.written(start, "input")]
                    after = [self.ports.written(end, "output"), *words[k + 1 :]]
                    rest = [scalar(" -> ".join(each)) for each in (before, after) if len(each) > 1]
                    return self.then(self._in_place_of(links, item, rest)).unlinked(unwanted)
        return self

    def _in_place_of(self, links: Span, item: Span, chains: list[str]) -> YamlText:
        if not chains:
            return self.yaml.without(links, item, item)
        longer = self.yaml.with_member(links, chains[1], after=item) if chains[1:] else self.yaml
        return longer.replaced((item, chains[0]))  # nothing up to the item has moved


def _end(word: str, through: bool = False) -> End:
    node, _, port = word.partition(".")
    return End(node, port or None, Place(""), through)


def _values(document: Document, node: str) -> dict[str, Value]:
    return {key.upper(): item.value for key, item in document.nodes[node].values.items()}


class SetValue(BaseModel):
    do: Literal["set"]
    node: str
    parameter: str
    typed: str
    """Empty for the default."""

    def made(self, graph: _Editing) -> _Editing:
        _, _, node = graph.node(self.node)
        wanted = {key: item.value for key, item in graph.document.nodes[self.node].values.items()}
        key = find(self.parameter, wanted) or self.parameter
        wanted[key] = meant(self.typed)
        if not self.typed:
            del wanted[key]
        changed = graph.then(self._in_place(graph.yaml, node, as_yaml(meant(self.typed))))
        if _values(changed.document, self.node) == {key.upper(): each for key, each in wanted.items()}:
            return changed
        # The value comes from an alias, which only spelling the node out is rid of.
        whole = {"type": graph.document.nodes[self.node].type} | wanted
        pairs = ", ".join(f"{scalar(name)}: {as_yaml(each)}" for name, each in whole.items())
        return graph.then(graph.yaml.replaced((node, f"{{{pairs}}}")))

    def _in_place(self, text: YamlText, node: Span, value: str) -> YamlText:
        pair, member = node.pair(self.parameter), f"{scalar(self.parameter)}: {value}"
        if not self.typed:
            return text.without(node, *pair) if pair else text
        if pair:
            return text.replaced((pair[1], value))
        if node.kind == "mapping":
            return text.with_member(node, member)
        return text.replaced((node, f"{{<<: {text.in_one_line(node)}, {member}}}"))


class AddNode(BaseModel):
    do: Literal["add"]
    type: str

    def made(self, graph: _Editing) -> _Editing:
        word = Path(self.type).stem if "/" in self.type else self.type.rpartition(".")[2]
        stem = re.sub(r"(?<=[a-z])(?=[A-Z])|(?<=[A-Z])(?=[A-Z][a-z])|\W", "_", word).lower() or "node"
        names = (f"{stem}_{k}" if k > 1 else stem for k in count(1))
        name = next(each for each in names if not find(each, graph.document.nodes))
        return graph.then(graph.yaml.with_entry("nodes", f"{name}: {{type: {scalar(self.type)}}}", "mapping"))


class RemoveNode(BaseModel):
    do: Literal["remove"]
    node: str

    def made(self, graph: _Editing) -> _Editing:
        graph = graph.unlinked(lambda start, end: self.node in (start.node, end.node))
        return graph.then(graph.yaml.without(*graph.node(self.node)))


class RenameNode(BaseModel):
    do: Literal["rename"]
    node: str
    name: str

    def made(self, graph: _Editing) -> _Editing:
        if not NAME.fullmatch(self.name) or len(self.name) > LONGEST_NAME:
            raise InputError(f"'{self.name}' cannot be a name; use letters, digits and _.")
        if find(self.name, graph.document.nodes) not in (None, self.node):
            raise InputError(f"Another node is called {self.name} already.")
        mention = re.compile(rf"(^\s*|->\s*){re.escape(self.node)}(?=\s*(\.|->|$))", re.IGNORECASE)
        changes = [(graph.node(self.node)[1], scalar(self.name))]
        for key in ("links", "inputs", "outputs"):
            section = graph.yaml.root.get(key)
            members = section.members[1::2] if section and section.kind == "mapping" else [section]
            for span in (each for member in members if member for each in member.walk()):
                if span.kind == "scalar" and mention.search(span.text):
                    changes.append((span, scalar(mention.sub(rf"\g<1>{self.name}", span.text))))
        return graph.then(graph.yaml.replaced(*changes))


class Link(BaseModel):
    """An input has one feed, so an earlier link to it goes."""

    do: Literal["link"]
    start: Terminal
    end: Terminal

    def made(self, graph: _Editing) -> _Editing:
        start, end = (
            graph.ports.written(End(node, port or None, Place("")), side)
            for (node, port), side in ((self.start, "output"), (self.end, "input"))
        )
        graph = graph.unlinked(lambda _, fed: fed == self.end)
        return graph.then(graph.yaml.with_entry("links", scalar(f"{start} -> {end}"), "list"))


class Unlink(BaseModel):
    do: Literal["unlink"]
    start: Terminal
    end: Terminal

    def made(self, graph: _Editing) -> _Editing:
        if (changed := graph.unlinked(lambda *link: link == (self.start, self.end))) is graph:
            raise InputError(TOO_INTRICATE)
        return changed


Edit = Annotated[SetValue | AddNode | RemoveNode | RenameNode | Link | Unlink, Field(discriminator="do")]


def edited(draft: Draft, edit: Edit) -> tuple[Draft, list[str]]:
    """The new draft, and the other nodes that have changed too, since they share values through an alias."""
    before = _Editing(draft)
    after = edit.made(before)
    kept = [name for name in before.document.nodes if name in after.document.nodes]
    others = [name for name in kept if name != getattr(edit, "node", None)]
    twins = [name for name in others if _values(before.document, name) != _values(after.document, name)]
    return draft.model_copy(update={"text": after.yaml.text}), twins
