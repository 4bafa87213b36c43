"""Keeping what a run says on the way, while it still reaches the terminal."""

import logging
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any, NamedTuple

from flowbss.errors import FlowbssWarning

MOST_NOTES = 100
LONGEST_NOTE = 2000  # characters


class Note(NamedTuple):
    text: str
    warning: bool


class Notes(logging.Handler):
    """Each once, in the order in which they came."""

    def __init__(self) -> None:
        super().__init__(logging.INFO)
        self.kept: list[Note] = []

    def add(self, text: str, warning: bool) -> None:
        note = Note(text[:LONGEST_NOTE], warning)
        if len(self.kept) == MOST_NOTES:
            self.kept.append(Note("There were more, which only the terminal has shown.", True))
        elif len(self.kept) < MOST_NOTES and note not in self.kept:
            self.kept.append(note)

    def emit(self, record: logging.LogRecord) -> None:
        self.add(record.getMessage(), record.levelno >= logging.WARNING)


@contextmanager
def taking_notes() -> Iterator[Notes]:
    notes, logger, show = Notes(), logging.getLogger("flowbss"), warnings.showwarning

    def keep_and_show(message: Warning | str, category: type[Warning], *place: Any, **more: Any) -> None:
        if issubclass(category, FlowbssWarning):
            notes.add(str(message), warning=True)
        show(message, category, *place, **more)

    logger.addHandler(notes)
    warnings.showwarning = keep_and_show
    try:
        yield notes
    finally:
        warnings.showwarning = show
        logger.removeHandler(notes)
