from collections.abc import Callable

from flowbss.arrays import Array, Audio
from flowbss.engine.formats import SampleFormat
from flowbss.engine.length import Seconds
from flowbss.engine.parameters import parameter
from flowbss.limits import MOST_SOURCES
from flowbss.screening.channel_screen import ChannelScreen
from flowbss.screening.channel_survey import ChannelSurvey
from flowbss.screening.diagnosis import FEWEST_SAMPLES, channels_needed, require_distinct, require_length

from ..base.windowed import Windowed


class ChannelCheck(Windowed):
    """Warn of dead and copied channels, and refuse a recording that has too few others.

    Where a channel is silent, constant or only hisses, the first live one stands in for it. A copy adds
    nothing to a separation, so both kinds are left out of it, and the reference always holds sound. Where a
    MicrophoneCheck has found a channel for each talker, or a long gap in a microphone, that verdict stands.
    """

    inputs = {"INPUT": SampleFormat}
    outputs = {"OUTPUT": SampleFormat}
    mends = True

    SOURCES: int = parameter(
        2, "How many channels must differ; two if there are fewer channels.", least=1, most=MOST_SOURCES
    )
    PERIOD: Seconds = parameter(5.0, "The channels are judged anew this often.", unit="s")

    def negotiate(self, given: SampleFormat) -> SampleFormat:
        self._needed = channels_needed(given.channels, self.SOURCES)
        layout = given.known_layout
        self._judged = layout.personal or any(gap.stop - gap.start > self.PERIOD / 2 for gap in layout.gaps)
        self._spare = given.channels > self._needed and not self._judged
        self.plan(given, "PERIOD")
        return given

    def latency(self) -> float:
        """One window and a tenth; none if there is no channel to spare."""
        return super().latency() * self._spare

    def solver(self) -> Callable[[Audio], Audio]:
        return self._screen.without_dead

    def warm_up(self) -> None:
        """It has no kernels."""

    def open(self) -> None:
        numbers = self._given.known_layout.numbers
        self._survey = ChannelSurvey(self._given.channels, self._given.rate, numbers)
        self._screen = ChannelScreen(self._needed, self._given.rate, self._given.origin, numbers)
        super().open()

    def process(self, *blocks: Array) -> Array | None:
        self._survey.add(blocks[0])
        return super().process(*blocks) if self._spare else blocks[0]

    def flush(self) -> Array | None:
        self._survey.catch_up()
        require_length(self._survey.samples, FEWEST_SAMPLES, self._given.rate, self._given.origin)
        if not self._judged:
            require_distinct(self._survey, self._needed, self._given.origin)
            self._screen.warn_of(self._survey.flaws())
        return super().flush() if self._spare else None
