from collections.abc import Callable
from functools import partial

from flowbss.arrays import Audio
from flowbss.engine.formats import SampleFormat
from flowbss.engine.length import Seconds
from flowbss.engine.parameters import parameter
from flowbss.transforms.frames import fast_length

from ..base.windowed import Windowed

FRAME = 0.064  # seconds


class PlainGains(Windowed):
    """Where the mixture has no delays or echoes, as in a studio mix, replace the filters by plain gains.

    A few gains are learned far more exactly than long filters. Any other recording passes unchanged.
    """

    inputs = {"MIXTURE": SampleFormat, "SOURCES": SampleFormat}
    outputs = {"OUTPUT": SampleFormat}

    SEPARATION_TIME_LENGTH: Seconds = parameter(15.0, "The window; best the same as upstream.", unit="s")

    def negotiate(self, mixture: SampleFormat, sources: SampleFormat) -> SampleFormat:
        self.plan(mixture, "SEPARATION_TIME_LENGTH")
        return sources

    def solver(self) -> Callable[[Audio, Audio], Audio]:
        from flowbss.separation.refinement.plain_gains import with_plain_gains

        return partial(with_plain_gains, frame=fast_length(self._given.items(FRAME)))
