"""Changing one piece of a YAML text, and leaving every other character as it is."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any, Literal

import yaml

from flowbss.engine.graph_text import of_same_length
from flowbss.engine.tree import LOADER
from flowbss.errors import InputError
from flowbss.studio.editor.values import scalar

_LINE_BREAK = re.compile("[\n\u2028\u2029]")
_COMMENT = re.compile(r"(?<=\s)#.*")
TOO_INTRICATE = "The studio cannot make this change in YAML that is written this way. Make it in the text."


@dataclass
class Span:
    """Where a value stands in the text."""

    kind: Literal["mapping", "list", "scalar", "alias"]
    start: int
    end: int
    text: str = ""
    """A scalar's value, or the anchor that an alias names."""
    anchor: str = ""
    flow: bool = False
    """Whether it stands between brackets or braces."""
    members: list["Span"] = field(default_factory=list)
    """A mapping's keys and values take turns."""

    def pair(self, key: str) -> tuple["Span", "Span"] | None:
        pairs = zip(self.members[::2], self.members[1::2], strict=True) if self.kind == "mapping" else ()
        return next((each for each in pairs if each[0].text.lower() == key.lower()), None)

    def get(self, key: str) -> "Span | None":
        return pair[1] if (pair := self.pair(key)) else None

    def walk(self) -> Iterator["Span"]:
        yield self
        for member in self.members:
            yield from member.walk()


class YamlText:
    """A text that the engine has read. Each change gives a new one, since it moves every span."""

    def __init__(self, text: str) -> None:
        self.text = text
        self._lines = [0, *(match.end() for match in _LINE_BREAK.finditer(text)), len(text)]
        events = yaml.parse(of_same_length(text), LOADER)
        try:
            roots = [self._span(event, events) for event in events if isinstance(event, yaml.NodeEvent)]
        except yaml.YAMLError:
            raise InputError(TOO_INTRICATE) from None
        self.root = next(root for root in roots if root.kind == "mapping")

    def _span(self, event: Any, events: Iterator[Any]) -> Span:
        start, end = self._index(event.start_mark), self._index(event.end_mark)
        if isinstance(event, yaml.AliasEvent):
            return Span("alias", start, end, event.anchor or "")
        if isinstance(event, yaml.ScalarEvent):
            end = start + len(self.text[start:end].rstrip())
            return Span("scalar", start, end, event.value, event.anchor or "")
        members = []
        while not isinstance(inner := next(events), yaml.CollectionEndEvent):
            members.append(self._span(inner, events))
        end = self._index(inner.end_mark) if event.flow_style else members[-1].end
        kind: Any = "mapping" if isinstance(event, yaml.MappingStartEvent) else "list"
        return Span(kind, start, end, "", event.anchor or "", bool(event.flow_style), members)

    def _index(self, mark: Any) -> int:
        return self._lines[mark.line] + mark.column

    def _line_start(self, index: int) -> int:
        return self.text.rfind("\n", 0, index) + 1

    def _line_end(self, index: int) -> int:
        return (self.text + "\n").index("\n", index)

    def _spliced(self, *changes: tuple[int, int, str]) -> "YamlText":
        text = self.text
        for start, end, new in sorted(changes, reverse=True):
            text = text[:start] + new + text[end:]
        return YamlText(text)

    def replaced(self, *changes: tuple[Span, str]) -> "YamlText":
        """An anchor stays, so that its aliases follow."""
        return self._spliced(*(self._replacement(span, new) for span, new in changes))

    def _replacement(self, span: Span, new: str) -> tuple[int, int, str]:
        new = f"&{span.anchor} " * bool(span.anchor) + new
        if span.kind == "list" and not span.flow and not span.anchor:
            new = " " + new  # its dashes may stand in line with their key, which no other value may
        elif self.text[span.start - 1] == ":" and not new.startswith("\n"):
            new = " " + new
        return span.start, span.end, new

    def with_member(self, collection: Span, member: str, after: Span | None = None) -> "YamlText":
        """`member` is an item, or `key: value`. It comes last, unless it is to come `after` an item."""
        if collection.flow:
            last = after or next(reversed(collection.members), None)
            place = last.end if last else collection.end - 1
            return self._spliced((place, place, ", " * bool(last) + member))
        first = collection.members[0]
        indent = re.match(" *", self.text[self._line_start(first.start) :])
        start = f"\n{indent[0] if indent else ''}{'- ' * (collection.kind == 'list')}"
        place = self._line_end((after or collection).end)
        return self._spliced((place, place, start + member.replace("\n", start)))

    def with_entry(self, key: str, member: str, kind: Literal["mapping", "list"]) -> "YamlText":
        """Add a member under one of the file's own keys, which may be missing or empty."""
        section = self.root.get(key)
        if section and section.kind == kind:
            return self.with_member(section, member)
        if section and section.kind != "scalar":
            raise InputError(TOO_INTRICATE)
        if self.root.flow:
            whole = f" [{member}]" if kind == "list" else f" {{{member}}}"
        else:
            whole = f"\n  {'- ' * (kind == 'list')}{member}"
        if not section:
            return self.with_member(self.root, f"{key}:{whole}")
        margin = self.root.members[0].start - self._line_start(self.root.members[0].start)
        start = len(self.text[: section.start].rstrip(" "))
        return self._spliced((start, section.end, whole.replace("\n", "\n" + " " * margin)))

    def without(self, collection: Span, first: Span, last: Span) -> "YamlText":
        """Remove an item, or a key and its value. Comments stay, and aliases get what they stood for."""
        gone = [span for member in (first, last) for span in member.walk()]
        anchored = {span.anchor: span for span in gone if span.anchor}
        aliases = [
            (span.start, span.end, self.in_one_line(anchored[span.text]))
            for span in self.root.walk()
            if span.kind == "alias" and span.text in anchored and span.start >= last.end
        ]
        if collection.flow:
            return self._spliced(self._flow_gap(first.start, last.end), *aliases)
        start, end = self._line_start(first.start), self._line_end(last.end)
        lines = self.text[start:end]
        indent = lines[: len(lines) - len(lines.lstrip(" "))]
        for span in gone:
            if span.kind == "scalar":  # a # between quotes starts no comment
                lines = (
                    lines[: span.start - start] + "x" * (span.end - span.start) + lines[span.end - start :]
                )
        comments = "".join(f"{indent}{comment}\n" for comment in _COMMENT.findall(lines))
        return self._spliced((start, end + 1, comments), *aliases)

    def _flow_gap(self, start: int, end: int) -> tuple[int, int, str]:
        if following := re.match(r"\s*, *", self.text[end:]):
            return start, end + following.end(), ""
        before = self.text[:start].rstrip(" ")
        return len(before) - 1 if before.endswith(",") else start, end, ""

    def in_one_line(self, span: Span) -> str:
        inner = [self.in_one_line(member) for member in span.members]
        if span.kind == "mapping":
            return "{" + ", ".join(map("{}: {}".format, inner[::2], inner[1::2])) + "}"
        if span.kind == "list":
            return f"[{', '.join(inner)}]"
        written = self.text[span.start : span.end].removeprefix(f"&{span.anchor}").strip()
        fits = written.startswith(("'", '"')) or not re.search(r"[\n,\[\]{}]", written)
        return written if fits else scalar(span.text)
