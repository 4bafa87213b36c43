"""Blind source separation for microphone recordings, as a dataflow graph."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from flowbss.errors import FlowbssError, FlowbssWarning, InputError

if TYPE_CHECKING:
    from flowbss.engine.formats import SampleFormat, SpectrumFormat
    from flowbss.engine.graph import Graph
    from flowbss.engine.node import Node
    from flowbss.engine.parameters import parameter
    from flowbss.separation.demix import demix
    from flowbss.shortcut import isolate, separate
    from flowbss.stream import Stream

__version__ = "0.2.0"
__all__ = [
    "FlowbssError",
    "FlowbssWarning",
    "Graph",
    "InputError",
    "Node",
    "SampleFormat",
    "SpectrumFormat",
    "Stream",
    "demix",
    "isolate",
    "parameter",
    "separate",
]

_HOMES = {
    "Graph": "engine.graph",
    "Node": "engine.node",
    "SampleFormat": "engine.formats",
    "SpectrumFormat": "engine.formats",
    "Stream": "stream",
    "demix": "separation.demix",
    "isolate": "shortcut",
    "parameter": "engine.parameters",
    "separate": "shortcut",
}


def __getattr__(name: str) -> Any:
    """Import on first use, so that `flowbss --help` does not wait for numba."""
    if name not in _HOMES:
        raise AttributeError(f"module 'flowbss' has no attribute '{name}'")
    return getattr(import_module(f"flowbss.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
