"""Faults in a graph: gathered with their places, and reported together."""

import difflib
import heapq
import traceback
from collections.abc import Collection, Iterable
from itertools import pairwise
from pathlib import Path
from typing import NamedTuple

from flowbss.errors import FlowbssError, InputError

MOST_FAULTS = 50
LONGEST_NAME = 80
MOST_CHOICES = 64  # that a message lists, or that are closely compared with a misspelt name


class Place(NamedTuple):
    file: str
    line: int = 0

    def __str__(self) -> str:
        return f"{self.file}:{self.line}" if self.line else self.file


class Fault(NamedTuple):
    place: Place
    message: str


class GraphError(InputError):
    """A graph has faults. The message lists them all, one on each line."""

    def __init__(self, faults: Iterable[Fault]) -> None:
        self.faults = sorted(set(faults))
        super().__init__(self.faults)

    def __str__(self) -> str:
        return "\n".join(f"{place}: {message}" for place, message in self.faults)


class Faults(list[Fault]):
    """Gives up once there are more than anyone would read, since advice on each one takes time."""

    def append(self, fault: Fault) -> None:
        if len(self) >= MOST_FAULTS:
            last = max(self).place
            raise GraphError([*self, Fault(last, f"… and checking stopped after {MOST_FAULTS} faults")])
        super().append(fault)

    def extend(self, faults: Iterable[Fault]) -> None:
        for fault in faults:
            self.append(fault)


class ParameterError(InputError):
    """Raised by a node while formats are negotiated, when a parameter does not suit its input."""

    def __init__(self, parameter: str, problem: str) -> None:
        super().__init__(f"{parameter} {problem}")
        self.parameter = parameter


def brief(text: str) -> str:
    """Short enough to quote, and on one line."""
    return " ".join(text[:LONGEST_NAME].splitlines()) + "…" * (len(text) > LONGEST_NAME)


def node_failure(name: str, node: object, error: Exception) -> FlowbssError:
    """For an exception in a node's code: names the node, and the last line of its module that ran."""
    places = [
        f" at {Place(Path(frame.f_code.co_filename).name, line)}"
        for frame, line in traceback.walk_tb(error.__traceback__)
        if frame.f_globals.get("__name__") == type(node).__module__
    ]
    return FlowbssError(f"{name} ({type(node).__name__}) failed{''.join(places[-1:])}: {error!r}")


def nearest(name: str, known: Iterable[str]) -> str | None:
    spelled = {brief(each).lower(): each for each in known}
    name = brief(name).lower()
    pairs = set(pairwise(name))
    likely = heapq.nsmallest(MOST_CHOICES, spelled, key=lambda each: len(pairs ^ set(pairwise(each))))
    close = difflib.get_close_matches(name, likely, n=1, cutoff=0.55)
    close = close or [each for each in spelled if name and name in each]
    return spelled[close[0]] if close else None


def unknown(what: str, name: str, known: Iterable[str]) -> str:
    """The message for a name that does not exist."""
    known = list(known)
    near = nearest(name, known)
    choices = ", ".join(map(brief, known[:MOST_CHOICES])) + ", …" * (len(known) > MOST_CHOICES)
    advice = f"did you mean {near}?" if near else f"choose from {choices}" if known else "there are none"
    return f"unknown {what} '{brief(name)}'; {advice}"


def find(name: str, known: Collection[str]) -> str | None:
    """The known name that this one spells, in any letter case."""
    return name if name in known else next((each for each in known if each.lower() == name.lower()), None)
