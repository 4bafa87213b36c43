from collections.abc import Callable
from functools import partial

from flowbss.arrays import Array, Audio
from flowbss.engine.formats import SampleFormat
from flowbss.engine.length import Seconds
from flowbss.engine.parameters import parameter
from flowbss.layout import rows_of

from ..base.pickups import require_pickups
from ..base.windowed import Windowed


class BleedRemover(Windowed):
    """Give each talker who has a microphone as that microphone has them, without the others' bleed.

    SOURCES are estimates of the talkers at those microphones, as TalkerMasks begins them. Somebody with no
    microphone passes unchanged. Where the channels share no sound, as in a call, each is given as it is.
    """

    inputs = {"MIXTURE": SampleFormat, "SOURCES": SampleFormat}
    outputs = {"OUTPUT": SampleFormat}

    SEPARATION_TIME_LENGTH: Seconds = parameter(
        30.0, "The window: how often the filters are renewed.", unit="s"
    )

    def negotiate(self, mixture: SampleFormat, sources: SampleFormat) -> SampleFormat:
        self._pickups = require_pickups(sources, mixture)
        unmixed = mixture.known_layout.unmixed and bool(self._pickups)
        self._as_they_are = unmixed and all(each.own for each in self._pickups)
        both = mixture.with_channels(mixture.channels + sources.channels)
        self.plan(both, "SEPARATION_TIME_LENGTH", copies=1 if self._as_they_are else 8)
        return sources

    def solver(self) -> Callable[[Audio, Audio], Audio]:
        from flowbss.separation.conversation.bleed import without_bleed

        return partial(without_bleed, pickups=self._pickups, rate=self._given.rate)

    def process(self, *blocks: Array) -> Array | None:
        return blocks[0][rows_of(self._pickups)] if self._as_they_are else super().process(*blocks)


class AtReference(Windowed):
    """Give what the sources make up of the mixture's first channel, for a Residual to subtract.

    Sources that are all heard at that channel pass unchanged. Those at microphones of their own become one
    channel: the first under a mask, which is open while anybody speaks.
    """

    inputs = {"MIXTURE": SampleFormat, "SOURCES": SampleFormat}
    outputs = {"OUTPUT": SampleFormat}

    PERIOD: Seconds = parameter(10.0, "The noise is learned anew this often.", unit="s")

    def negotiate(self, mixture: SampleFormat, sources: SampleFormat) -> SampleFormat:
        self._needed = bool(sources.heard_at)
        if not self._needed:
            self.plan(mixture, "PERIOD")
            self.flowbss_window = 0
            return sources
        self.plan(sources, "PERIOD", copies=3)
        return sources.with_channels(1)

    def latency(self) -> float:
        """One window and a tenth; none if the sources pass unchanged."""
        return super().latency() * self._needed

    def solver(self) -> Callable[[Audio, Audio], Audio]:
        from flowbss.separation.conversation.at_reference import talkers_part

        return partial(talkers_part, rate=self._given.rate)

    def process(self, *blocks: Array) -> Array | None:
        return super().process(blocks[0][:1], blocks[1]) if self._needed else blocks[1]
