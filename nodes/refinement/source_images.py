from collections.abc import Callable
from functools import partial

from flowbss.arrays import Array, Audio
from flowbss.engine.formats import SampleFormat
from flowbss.engine.length import Length, Seconds
from flowbss.engine.parameters import parameter
from flowbss.errors import InputError
from flowbss.limits import MOST_CHANNELS

from ..base.windowed import Windowed


class SourceImages(Windowed):
    """Give each source as every microphone heard it, so that it keeps its place in the room."""

    inputs = {"MIXTURE": SampleFormat, "SOURCES": SampleFormat}
    outputs = {"OUTPUT": SampleFormat}

    ENABLED: bool = parameter(True, "If false, the sources pass unchanged.")
    FILTER_LENGTH: Length = parameter("768ms", "Shortened to a sixth of the recording, if that is less.")
    SEPARATION_TIME_LENGTH: Seconds = parameter(15.0, "The window; best the same as upstream.", unit="s")

    def negotiate(self, mixture: SampleFormat, sources: SampleFormat) -> SampleFormat:
        self._rows = list(mixture.known_layout.as_given())
        channels = sources.channels * len(self._rows)
        if self.ENABLED and channels > MOST_CHANNELS:
            raise InputError(
                f"{sources.channels} sources at {len(self._rows)} microphones are more than the "
                f"{MOST_CHANNELS} channels that flowbss takes.\nChoose microphones with --channels."
            )
        per_source = sources.with_channels(channels, width=len(self._rows)) if self.ENABLED else sources
        self.plan(per_source, "SEPARATION_TIME_LENGTH")
        return per_source

    def solver(self) -> Callable[[Audio, Audio], Audio]:
        from flowbss.separation.refinement.source_images import images

        return partial(images, filter_length=self.FILTER_LENGTH.samples(self._given.rate))

    def latency(self) -> float:
        """One window and a tenth; none if it is not enabled."""
        return super().latency() * self.ENABLED

    def process(self, *blocks: Array) -> Array | None:
        return super().process(blocks[0][self._rows], blocks[1]) if self.ENABLED else blocks[1]
