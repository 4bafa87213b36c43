from collections.abc import Callable

from flowbss.arrays import Audio
from flowbss.engine.formats import SampleFormat
from flowbss.engine.length import Seconds
from flowbss.engine.parameters import parameter
from flowbss.separation.diagnosis import require_channels
from flowbss.separation.lone import gathered, is_lone

from .windowed import Windowed


class LoneTalker(Windowed):
    """Where the mixture holds only one talker, put that talker whole on one output and silence the rest."""

    inputs = {"MIXTURE": SampleFormat, "SOURCES": SampleFormat}
    outputs = {"OUTPUT": SampleFormat}

    SEPARATION_TIME_LENGTH: Seconds = parameter(15.0, "The window; best the same as upstream.", unit="s")

    def negotiate(self, mixture: SampleFormat, sources: SampleFormat) -> SampleFormat:
        require_channels(mixture.channels, 2, mixture.origin)
        self.plan(mixture, "SEPARATION_TIME_LENGTH")
        return sources

    def solver(self) -> Callable[[Audio, Audio], Audio]:
        return self._gather

    def _gather(self, mixture: Audio, sources: Audio) -> Audio:
        return gathered(sources) if is_lone(mixture, sources, self._given.rate) else sources.copy()
