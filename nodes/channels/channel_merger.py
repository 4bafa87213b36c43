import numpy as np

from flowbss.arrays import Array
from flowbss.engine.formats import Format
from flowbss.engine.node import Node
from flowbss.errors import InputError
from flowbss.limits import MOST_CHANNELS


class ChannelMerger(Node):
    """Join the channels of two streams, aligned in time. If one ends first, it goes on as silence."""

    inputs = {"INPUT1": Format, "INPUT2": Format}
    outputs = {"OUTPUT": Format}

    def negotiate(self, first: Format, second: Format) -> Format:
        if first.channels + second.channels > MOST_CHANNELS:
            raise InputError(
                f"Merging would give more than {MOST_CHANNELS} channels, the most that flowbss takes."
            )
        return first.with_channels(first.channels + second.channels)

    def process(self, first: Array, second: Array) -> Array:
        return np.concatenate([first, second])
