"""Refusing, while formats are negotiated, a job whose arrays would be too large."""

import math

from flowbss.engine.faults import ParameterError
from flowbss.engine.formats import Format, SpectrumFormat
from flowbss.engine.stage import LONGEST_PACKET
from flowbss.errors import InputError
from flowbss.limits import MOST_COMPONENTS, MOST_WINDOW_BYTES


def require_room(size: float, given: Format, advice: str, parameter: str = "") -> None:
    """`size` is in bytes, and `advice` says what would lessen it. Blames the `parameter`, if one is named."""
    if size > MOST_WINDOW_BYTES:
        problem = (
            f"would take {size / 2**20:,.0f} MB at once for {given.origin} at {given.rate} Hz, and the limit "
            f"is {MOST_WINDOW_BYTES >> 20:,} MB. {advice}, take fewer channels with --channels, or resample "
            "the recording to a lower rate."
        )
        raise ParameterError(parameter, problem) if parameter else InputError(f"This graph {problem}")


def require_window_room(held: Format, items: int, parameter: str) -> None:
    """For a node that holds so many items of this format, as its `parameter` asks."""
    require_room(8 * items * math.prod(held.shape), held, "Shorten it", parameter)


def require_packet_room(made: Format, advice: str, parameter: str = "", samples: int = 0) -> None:
    """For a node that gives a packet of this format at once, or so many `samples` if that is more."""
    items = max(LONGEST_PACKET, made.length, samples) / made.hop
    require_room(8 * math.prod(made.shape) * items, made, advice, parameter)


def require_matrix_room(mixture: SpectrumFormat, sources: int) -> None:
    """Each bin has a covariance of all channels, and one of its principal components for each source."""
    size = max(sources, min(mixture.channels, MOST_COMPONENTS))
    entries = max(mixture.channels**2, (sources + 1) * size**2)
    require_room(8 * entries * mixture.transform.bins, mixture, "Use shorter frames, ask for fewer sources")
