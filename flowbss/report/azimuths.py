"""The plot of each person's azimuth over time."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from flowbss.arrays import Array
from flowbss.report.markup import Markup, join, tag
from flowbss.report.whereabouts import azimuth_text

MARGIN = 14  # degrees above and below the full circle
MOST_POINTS = 4000  # of a person, which is more than a screen has columns
MOST_NAMED = 32  # in the legend; HARK begins a source after every pause
PAUSE, LEAP = 0.15, 30  # seconds and degrees; two rows that are further apart are not joined by a line


class Person(NamedTuple):
    name: str
    colour: str
    rows: Array
    """(row, 2): seconds and degrees."""

    @property
    def counts(self) -> Array:
        return np.bincount(np.rint(self.rows[:, 1]).astype(int) % 360, minlength=360)


def _lowest(people: Sequence[Person]) -> int:
    """The azimuth at which the circle is cut open: the multiple of 45° furthest from all who speak."""
    counts = np.sum([person.counts for person in people], axis=0)
    nearness = np.exp(-(180 - abs(np.arange(360) - 180)) / MARGIN)
    return min(range(0, 360, 45), key=lambda cut: counts @ np.roll(nearness, cut))


def _path(person: Person, lowest: int) -> Markup:
    times, heights = person.rows[:, 0], 360 - (person.rows[:, 1] - lowest) % 360
    strokes = np.cumsum((np.diff(times, prepend=-1) > PAUSE) | (abs(np.diff(heights, prepend=0)) > LEAP))
    kept = slice(None, None, len(times) // MOST_POINTS + 1)
    starts = np.diff(strokes[kept], prepend=-1) > 0
    steps = (
        f"M{time:.1f} {height:.1f}h0"
        if start
        else f"L{time:.1f} {height:.1f}"  # h0 shows a lone row as a dot
        for time, height, start in zip(times[kept], heights[kept], starts, strict=True)
    )
    return tag("path", tag("title", person.name), d="".join(steps), class_=person.colour)


def azimuth_plot(people: Sequence[Person], seconds: float, origin: str) -> Markup:
    """`origin` says where the azimuths come from."""
    lowest, height, levels = _lowest(people), 360 + 2 * MARGIN, range(0, 361, 45)
    legend = (
        tag(
            "li",
            tag("bdi", each.name),
            tag("span", azimuth_text(each.counts), class_="muted"),
            class_=each.colour,
        )
        for each in people[:MOST_NAMED]
    )
    lines = tag(
        "svg",
        tag("path", d="".join(f"M0 {level}H{seconds:.6g}" for level in levels), class_="grid"),
        *(_path(person, lowest) for person in people),
        viewBox=f"0 {-MARGIN} {seconds:.6g} {height}",
        preserveAspectRatio="none",
        role="img",
        aria_label="The azimuth of each person over time",
    )
    labels = (
        tag(
            "span",
            f"{(lowest - level) % 360}°",
            style=f"top:{(level + MARGIN) / height:.1%}",
            aria_hidden="true",
        )
        for level in levels
    )
    marks = tag("div", class_="view"), tag("div", class_="playhead")
    return join(
        [
            tag("h2", "Who speaks from where"),
            tag("ul", *legend, id="places"),
            tag("div", *labels, lines, *marks, id="azimuths", class_="lane"),
            tag("div", id="times", class_="axis", aria_hidden="true"),
            tag(
                "p",
                f"These are the azimuths {origin}. 0° is the array's +x, and 90° is its +y.",
                class_="muted small",
            ),
        ]
    )
