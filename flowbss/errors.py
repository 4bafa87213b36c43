"""Everything that flowbss raises, warns of or tells on purpose."""

import logging
import warnings


class FlowbssError(Exception):
    """A run failed. The message says what happened and what to do."""


class InputError(FlowbssError, ValueError):
    """The graph, the arguments or the audio cannot be used as they are."""


class FlowbssWarning(UserWarning):
    """The run went on, but the result may not be what was hoped for."""


def warn(message: str) -> None:
    warnings.warn(message, FlowbssWarning, stacklevel=3)


def inform(message: str) -> None:
    """The commands print this. A program sees it only if it turns on the logger `flowbss`."""
    logging.getLogger("flowbss").info(message)
