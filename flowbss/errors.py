"""Everything that flowbss raises, warns of or tells on purpose."""

import logging
import sys
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar

PACKAGES = ("flowbss", "flowbss_nodes")

COMPILING = logging.getLogger("flowbss_compiling")
"""Says why a first run is slow. That is no note on the recording, so the logger `flowbss` does not get it."""

_said: ContextVar[set[str]] = ContextVar("said")


class FlowbssError(Exception):
    """A run failed. The message says what happened and what to do."""


class InputError(FlowbssError, ValueError):
    """The graph, the arguments or the audio cannot be used as they are."""


class FlowbssWarning(UserWarning):
    """The run went on, but the result may not be what was hoped for."""


@contextmanager
def saying_once(said: set[str]) -> Iterator[None]:
    """Within this, a warning or note is left out if it is in `said`, and is otherwise added to it."""
    token = _said.set(said)
    try:
        yield
    finally:
        _said.reset(token)


def _is_news(message: str) -> bool:
    said = _said.get(set())
    news = message not in said
    said.add(message)
    return news


def warn(message: str, category: type[FlowbssWarning] = FlowbssWarning) -> None:
    """Python shows it at the line of the program that called flowbss."""
    if not _is_news(message):
        return
    frame, level = sys._getframe(), 1
    while frame.f_back and frame.f_globals.get("__name__", "").partition(".")[0] in PACKAGES:
        frame, level = frame.f_back, level + 1
    warnings.warn(message, category, stacklevel=level)


def inform(message: str) -> None:
    """The commands print this. A program sees it only if it turns on the logger `flowbss`."""
    if _is_news(message):
        logging.getLogger("flowbss").info(message)
