"""Faults in a graph: gathered with their places, and reported together."""

import difflib
from collections.abc import Collection, Iterable
from typing import NamedTuple

from flowbss.errors import InputError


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


class ParameterError(InputError):
    """Raised by a node while formats are negotiated, when a parameter does not suit its input."""

    def __init__(self, parameter: str, problem: str) -> None:
        super().__init__(f"{parameter} {problem}")
        self.parameter = parameter


def nearest(name: str, known: Iterable[str]) -> str | None:
    spelled = {each.lower(): each for each in known}
    close = difflib.get_close_matches(name.lower()[:80], spelled, n=1, cutoff=0.55)
    close = close or [each for each in spelled if name and name.lower() in each]
    return spelled[close[0]] if close else None


def unknown(what: str, name: str, known: Iterable[str]) -> str:
    """The message for a name that does not exist."""
    known = list(known)
    near = nearest(name, known)
    advice = (
        f"did you mean {near}?" if near else f"choose from {', '.join(known)}" if known else "there are none"
    )
    return f"unknown {what} '{name}'; {advice}"


def find(name: str, known: Collection[str]) -> str | None:
    """The known name that this one spells, in any letter case."""
    return name if name in known else next((each for each in known if each.lower() == name.lower()), None)
