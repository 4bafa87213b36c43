from collections.abc import Callable

from flowbss.arrays import Audio
from flowbss.engine.formats import SampleFormat
from flowbss.engine.length import Seconds
from flowbss.engine.parameters import parameter
from flowbss.screening.offsets import without_offsets

from ..base.windowed import Windowed


class OffsetRemover(Windowed):
    """Take out each channel's DC offset. A recording without any passes unchanged."""

    inputs = {"INPUT": SampleFormat}
    outputs = {"OUTPUT": SampleFormat}
    mends = True

    PERIOD: Seconds = parameter(5.0, "The offset is the mean over this long.", unit="s")

    def negotiate(self, given: SampleFormat) -> SampleFormat:
        self.plan(given, "PERIOD")
        return given

    def solver(self) -> Callable[[Audio], Audio]:
        return without_offsets
