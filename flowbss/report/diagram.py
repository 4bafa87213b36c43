"""A graph as SVG.

The nodes stand in one column, in the file's order as far as the links allow. A link to the next node goes
straight down; the others run in lanes on the left, one lane for each output, as lines do on a transit map.
So no link passes behind a node, and a large graph grows only longer.
"""

import textwrap
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from graphlib import TopologicalSorter
from itertools import count

from flowbss.engine.formats import Format
from flowbss.engine.wiring import Port, Step
from flowbss.report.markup import Markup, asset, readable, tag

LETTERS = 38  # in a line of a box
LETTER, SMALL_LETTER = 7.25, 6.05  # widths, in the monospaced fonts of diagram.css
LINE, PADDING, GAP, LANE, MARGIN = 16, 7, 20, 11, 8
BOX = round(LETTERS * LETTER) + 2 * (PADDING + 3)
LONGEST_VALUE = 100  # letters


def value_text(value: object) -> str:
    """A parameter's value, as a graph file would have it."""
    if isinstance(value, list | tuple):
        text = ", ".join(map(value_text, value))
    else:
        text = "null" if value is None else str(value).lower() if isinstance(value, bool) else str(value)
    half = LONGEST_VALUE // 2
    return readable(text if len(text) <= LONGEST_VALUE else f"{text[:half]}…{text[-half:]}")


def share_text(share: float) -> str:
    return "<1%" if share < 0.005 else f"{share:.0%}"


@dataclass
class _Box:
    step: Step
    lines: list[list[Markup]]
    top: int = 0
    stubs: list[str] = field(default_factory=list)
    """The ports that meet a lane, from the top down."""

    @property
    def height(self) -> int:
        return 2 * PADDING + max(LINE * len(self.lines), LINE * len(self.stubs))

    def level(self, stub: str) -> float:
        return self.top + self.height / 2 + LINE * (self.stubs.index(stub) - (len(self.stubs) - 1) / 2)


def _lines(step: Step) -> list[list[Markup]]:
    name, kind, room = readable(step.name), step.type.__name__, LETTERS - 5  # the rest is for the share
    if len(f"{name} {kind}") <= room:
        lines = [[tag("tspan", name, class_="name"), tag("tspan", f" {kind}", class_="type")]]
    else:
        lines = [[tag("tspan", part, class_="name")] for part in textwrap.wrap(name, room)]
        lines += [[tag("tspan", part, class_="type")] for part in textwrap.wrap(kind, LETTERS)]
    used = LETTERS
    for key, item in step.stated.items():
        stated = f"{key.upper()} {value_text(item.value)}"
        for number, part in enumerate(textwrap.wrap(stated, LETTERS, break_on_hyphens=False)):
            if number or used + 2 + len(part) > LETTERS:
                lines.append([])
                used = -2
            head, space, value = ("", "", part) if number else part.partition(" ")
            lines[-1] += [tag("tspan", ", " * (used > 0) + head + space, class_="key"), tag("tspan", value)]
            used += 2 + len(part)
    return lines


def _links(steps: Sequence[Step]) -> Iterator[tuple[Port, Step, str]]:
    names = {step.name for step in steps}
    for step in steps:
        for name, feed in step.feeds.items():
            if feed and feed[0].step in names:
                yield feed[0], step, name


def _ordered(steps: Sequence[Step]) -> list[Step]:
    """Each after those that feed it: one that the last step feeds if possible, and else the file's next."""
    numbers = {step.name: number for number, step in enumerate(steps)}
    feeders: dict[int, set[int]] = {number: set() for number in numbers.values()}
    for port, step, _ in _links(steps):
        feeders[numbers[step.name]].add(numbers[port.step])
    sorter = TopologicalSorter(feeders)
    sorter.prepare()
    order, last, ready = [], -1, set[int]()
    while ready := ready | set(sorter.get_ready()):
        last = min([number for number in ready if last in feeders[number]] or ready)
        ready.remove(last)
        sorter.done(last)
        order.append(steps[last])
    return order


class _Drawing:
    def __init__(self, steps: Sequence[Step]) -> None:
        self.boxes = {step.name: _Box(step, _lines(step)) for step in steps}
        self._straight: dict[str, tuple[Port, str]] = {}
        self._branches: dict[Port, list[tuple[_Box, str]]] = {}
        rows = {name: row for row, name in enumerate(self.boxes)}
        for port, step, name in _links(steps):
            if rows[step.name] == rows[port.step] + 1 and step.name not in self._straight:
                self._straight[step.name] = port, name
            else:
                self._branches.setdefault(port, []).append((self.boxes[step.name], name))
                self.boxes[step.name].stubs.append(name)
        for port in self._branches:
            self.boxes[port.step].stubs.append(str(port))
        self.bottom = MARGIN
        for box in self.boxes.values():
            box.top, self.bottom = self.bottom, self.bottom + box.height + GAP
        self._lanes = self._share_lanes()
        labels = [self._output_label(port) for port in self._branches]
        labels += [self._input_label(box, name) for ends in self._branches.values() for box, name in ends]
        self._stub = max(20, round(SMALL_LETTER * max(map(len, labels), default=0)) + 14)
        self.left = MARGIN + (LANE * max(self._lanes.values()) + self._stub if self._lanes else 0)

    def _span(self, port: Port) -> tuple[float, float]:
        return self.boxes[port.step].level(str(port)), max(b.level(name) for b, name in self._branches[port])

    def _share_lanes(self) -> dict[Port, int]:
        """Short links get the inner lanes, so that few lines cross."""
        spans = {port: self._span(port) for port in self._branches}
        lanes: dict[Port, int] = {}
        for port in sorted(spans, key=lambda port: spans[port][1] - spans[port][0]):
            start, end = spans[port]
            taken = {
                lane for other, lane in lanes.items() if spans[other][0] < end and start < spans[other][1]
            }
            lanes[port] = next(lane for lane in count() if lane not in taken)
        return lanes

    def _output_label(self, port: Port) -> str:
        return port.name if len(self.boxes[port.step].step.type.outputs) > 1 else ""

    @staticmethod
    def _input_label(box: _Box, name: str) -> str:
        return name if len(box.step.type.inputs) > 1 else ""

    def kind(self, port: Port) -> str:
        """An output that is declared for any stream gives what its node is given."""
        while port.type is Format:
            feeds = [feed[0] for feed in self.boxes[port.step].step.feeds.values() if feed]
            if not (drawn := [each for each in feeds if each.step in self.boxes]):
                break
            port = drawn[0]
        return port.type.kind

    def _link(self, port: Port, *parts: Markup) -> Markup:
        kind = self.kind(port)
        return tag("g", *parts, class_=f"link {kind if kind in ('samples', 'spectra') else 'other'}")

    def links(self) -> Iterator[Markup]:
        for name, (port, entry) in self._straight.items():
            box, x = self.boxes[name], self.left + 28
            label = " → ".join(filter(None, [self._output_label(port), self._input_label(box, entry)]))
            yield self._link(
                port,
                tag("path", d=f"M{x} {box.top - GAP}v{GAP - 5}"),
                tag("path", d=f"M{x} {box.top}l-4 -7h8z", class_="head"),
                tag("text", label, x=x + 9, y=box.top - 6),
            )
        for port, ends in self._branches.items():
            yield self._link(port, *self._branch(port, ends))

    def _branch(self, port: Port, ends: list[tuple[_Box, str]]) -> Iterator[Markup]:
        x, (start, _), edge = self.left - self._stub - LANE * self._lanes[port], self._span(port), self.left
        turns = "".join(f"M{x} {start + 7}V{box.level(name) - 7}q0 7 7 7H{edge - 5}" for box, name in ends)
        yield tag("path", d=f"M{edge} {start}H{x + 7}q-7 0 -7 7{turns}")
        yield tag("text", self._output_label(port), x=edge - 9, y=start - 4, text_anchor="end")
        for box, name in ends:
            y = box.level(name)
            yield tag("path", d=f"M{edge} {y}l-7 -4v8z", class_="head")
            yield tag("text", self._input_label(box, name), x=edge - 9, y=y - 4, text_anchor="end")

    def node(self, box: _Box, share: float | None) -> Markup:
        inset, first = PADDING + 3, PADDING + 12
        parts = [tag("rect", width=BOX, height=box.height, rx=6, class_="box")]
        if share is not None:
            parts += [
                tag("path", d=f"M5 {box.height - 2.5}h{(BOX - 10) * round(share, 2):.1f}", class_="bar"),
                tag("text", share_text(share), x=BOX - inset, y=first, text_anchor="end", class_="share"),
            ]
        parts += [tag("text", *line, x=inset, y=first + LINE * k) for k, line in enumerate(box.lines)]
        return tag(
            "g",
            *parts,
            class_="node included" if "." in box.step.name else "node",
            transform=f"translate({self.left} {box.top})",
            data_node=box.step.name,
        )

    def legend(self) -> Iterator[Markup]:
        ports = {
            self.kind(port): port for port in [*(p for p, _ in self._straight.values()), *self._branches]
        }
        x, y = float(self.left), self.bottom
        for kind, port in ports.items():
            yield self._link(port, tag("path", d=f"M{x} {y - 3}h16"), tag("text", kind, x=x + 21, y=y))
            x += 33 + SMALL_LETTER * len(kind)


def diagram(name: str, steps: Sequence[Step], shares: Mapping[str, float]) -> Markup:
    """`steps` are in the file's order. `shares` has each node's share of the time, if the graph has run."""
    steps = _ordered(steps)
    drawing = _Drawing(steps)
    width, height = drawing.left + BOX + MARGIN, drawing.bottom + MARGIN
    spoken = "; ".join(f"{port.step} feeds {step.name}" for port, step, _ in _links(steps))
    return tag(
        "svg",
        tag("desc", spoken),
        tag("style", asset("diagram.css")),
        tag("rect", width=width, height=height, class_="paper"),
        *drawing.links(),
        *(drawing.node(box, shares.get(name)) for name, box in drawing.boxes.items()),
        *drawing.legend(),
        xmlns="http://www.w3.org/2000/svg",
        viewBox=f"0 0 {width} {height}",
        width=width,
        height=height,
        class_="diagram",
        role="img",
        aria_label=f"The nodes and links of the graph {name}",
    )
