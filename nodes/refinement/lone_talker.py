from collections.abc import Callable
from functools import partial

from flowbss.arrays import Audio
from flowbss.engine.formats import SampleFormat
from flowbss.engine.length import Seconds
from flowbss.engine.parameters import parameter
from flowbss.screening.diagnosis import require_channels
from flowbss.separation.refinement.single_talker import merge_single_talker

from ..base.windowed import Windowed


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
        return partial(merge_single_talker, rate=self._given.rate)
