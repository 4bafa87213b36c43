from flowbss.arrays import Array
from flowbss.engine.faults import ParameterError
from flowbss.engine.formats import Format
from flowbss.engine.node import Node
from flowbss.engine.parameters import REQUIRED, parameter
from flowbss.limits import MOST_CHANNELS


class ChannelSelector(Node):
    """Pick channels, in a given order."""

    inputs = {"INPUT": Format}
    outputs = {"OUTPUT": Format}

    SELECTOR: list[int] = parameter(
        REQUIRED, "The channels to keep, counted from 0 as in HARK.", least=0, most=MOST_CHANNELS - 1
    )

    def negotiate(self, given: Format) -> Format:
        if max(self.SELECTOR) >= given.channels:
            problem = (
                f"asks for channel {max(self.SELECTOR)}, but its input has only 0 to {given.channels - 1}"
            )
            raise ParameterError("SELECTOR", problem)
        if len(self.SELECTOR) > MOST_CHANNELS:
            raise ParameterError("SELECTOR", f"can list {MOST_CHANNELS} channels at most")
        return given.with_channels(len(self.SELECTOR))

    def process(self, block: Array) -> Array:
        return block[self.SELECTOR]


class ReferenceChannel(Node):
    """Move one channel to the front. Separators give each source as the first channel heard it."""

    inputs = {"INPUT": Format}
    outputs = {"OUTPUT": Format}

    CHANNEL: int = parameter(1, "The reference microphone, counted from 1.", least=1, most=MOST_CHANNELS)

    def negotiate(self, given: Format) -> Format:
        if given.channels < self.CHANNEL:
            raise ParameterError("CHANNEL", f"is {self.CHANNEL}, but {given.origin} has {given.channels}")
        self._order = sorted(range(given.channels), key=lambda channel: channel != self.CHANNEL - 1)
        return given

    def process(self, block: Array) -> Array:
        return block if self.CHANNEL == 1 else block[self._order]
