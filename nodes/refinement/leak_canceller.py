from collections.abc import Callable
from functools import partial

from flowbss.arrays import Audio
from flowbss.engine.faults import ParameterError
from flowbss.engine.formats import SampleFormat
from flowbss.engine.length import Length, Seconds
from flowbss.engine.parameters import parameter
from flowbss.limits import LONGEST_FRAME
from flowbss.screening.diagnosis import require_channels
from flowbss.separation.conversation.presence import all_at_once, among_sounding
from flowbss.transforms.frames import fast_length

from ..base.memory import require_window_room
from ..base.windowed import Windowed

CEASELESS = 0.75  # of the others sound beside each source; with less, a fit to the turns has left no leak


class LeakCanceller(Windowed):
    """Cancel the crosstalk that is left between sources, with filters as long as the room's reverberation.

    It measures the crosstalk in the pauses of each source. The outputs sum to the mixture's first channel.
    """

    inputs = {"MIXTURE": SampleFormat, "SOURCES": SampleFormat}
    outputs = {"OUTPUT": SampleFormat}
    flowbss_in_background = True

    FILTER_LENGTH: Length = parameter("1024ms", "Shortened to a fifth of the recording, if that is less.")
    LENGTH: Length = parameter("64ms", "The frames on which pauses are found.")
    ITERATIONS: int = parameter(6, "Longer reverberation needs more.", least=0, most=1000)
    SEPARATION_TIME_LENGTH: Seconds = parameter(
        15.0, "The window: how often the filters are renewed.", unit="s"
    )
    SKIP_SILENT: bool = parameter(
        False,
        "Solve each window for the sources that sound in it; pass on those that take turns or are too many.",
    )

    def negotiate(self, mixture: SampleFormat, sources: SampleFormat) -> SampleFormat:
        if not self.SKIP_SILENT:
            require_channels(mixture.channels, sources.channels, mixture.origin)
        self._filter = self.FILTER_LENGTH.samples(mixture.rate)
        self._frame = self.LENGTH.samples(mixture.rate)
        if not 16 <= self._frame <= min(self._filter, LONGEST_FRAME):
            raise ParameterError(
                "LENGTH", f"is {self._frame} samples, but should be from 16 to FILTER_LENGTH"
            )
        require_window_room(sources, 4 * sources.items(self.SEPARATION_TIME_LENGTH), "SEPARATION_TIME_LENGTH")
        self.plan(mixture, "SEPARATION_TIME_LENGTH")
        return sources

    def solver(self) -> Callable[[Audio, Audio], Audio]:
        from flowbss.separation.refinement.leak_cancellation import cancel_leaks

        def cancel(mixture: Audio, sources: Audio) -> Audio:
            if self.SKIP_SILENT and not all_at_once(sources != 0, CEASELESS):
                return sources
            return cancel_leaks(mixture, sources, self._filter, fast_length(self._frame), self.ITERATIONS)

        return partial(among_sounding, cancel) if self.SKIP_SILENT else cancel
