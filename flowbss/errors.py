"""Everything that flowbss raises, warns of or tells on purpose."""

import logging
import sys
import warnings

PACKAGES = ("flowbss", "flowbss_nodes")


class FlowbssError(Exception):
    """A run failed. The message says what happened and what to do."""


class InputError(FlowbssError, ValueError):
    """The graph, the arguments or the audio cannot be used as they are."""


class FlowbssWarning(UserWarning):
    """The run went on, but the result may not be what was hoped for."""


def warn(message: str) -> None:
    """Python shows it at the line of the program that called flowbss."""
    frame, level = sys._getframe(), 1
    while frame.f_back and frame.f_globals.get("__name__", "").partition(".")[0] in PACKAGES:
        frame, level = frame.f_back, level + 1
    warnings.warn(message, FlowbssWarning, stacklevel=level)


def inform(message: str) -> None:
    """The commands print this. A program sees it only if it turns on the logger `flowbss`."""
    logging.getLogger("flowbss").info(message)
