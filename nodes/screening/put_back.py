from collections.abc import Callable

from flowbss.arrays import Array, Audio
from flowbss.engine.formats import SampleFormat
from flowbss.engine.length import Seconds
from flowbss.engine.parameters import parameter
from flowbss.screening.interference.sharing import Sharer

from ..base.windowed import Windowed


class PutBack(Windowed):
    """Add to the sources what was kept out of their separation, so that they sum to the mixture again.

    KEPT is what was separated. The sources share the rest equally, unless one of them holds no talker.
    """

    inputs = {"MIXTURE": SampleFormat, "KEPT": SampleFormat, "SOURCES": SampleFormat}
    outputs = {"OUTPUT": SampleFormat}

    ENABLED: bool = parameter(True, "If false, hum, bangs and room tone stay out of the results.")
    PERIOD: Seconds = parameter(15.0, "The shares are renewed this often.", unit="s")

    def negotiate(self, _: SampleFormat, __: SampleFormat, sources: SampleFormat) -> SampleFormat:
        self.plan(sources, "PERIOD")
        return sources

    def latency(self) -> float:
        """One window and a tenth; none if it is not enabled."""
        return super().latency() * self.ENABLED

    def solver(self) -> Callable[[Audio, Audio, Audio], Audio]:
        return Sharer(self._given.channels, self._given.rate).with_rest

    def process(self, *blocks: Array) -> Array | None:
        return super().process(blocks[0][:1], blocks[1][:1], blocks[2]) if self.ENABLED else blocks[2]
