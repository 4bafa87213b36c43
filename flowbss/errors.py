"""Everything that flowbss raises or warns of on purpose."""


class FlowbssError(Exception):
    """A run failed. The message says what happened and what to do."""


class InputError(FlowbssError, ValueError):
    """The graph, the arguments or the audio cannot be used as they are."""


class FlowbssWarning(UserWarning):
    """The run went on, but the result may not be what was hoped for."""
