import warnings
from collections.abc import Callable

from flowbss.arrays import Array, Spectra
from flowbss.engine.formats import SpectrumFormat
from flowbss.engine.length import Seconds
from flowbss.engine.parameters import parameter
from flowbss.errors import FlowbssWarning, InputError
from flowbss.limits import MOST_SOURCES
from flowbss.separation.panning import PanTracker

from .windowed import Separator

BAND = 500  # Hz on either side of a point, over which a source's presence speaks for it


class PanSeparation(Separator):
    """Separate a panned stereo mix, which may have more sources than channels.

    It finds each source's direction, and splits every time-frequency point among the directions. The sources
    of the first window are numbered from left to right, and each keeps its output.
    """

    inputs = {"INPUT": SpectrumFormat}
    outputs = {"OUTPUT": SpectrumFormat}

    NUMBER_OF_SOURCE_TO_BE_SEPARATED: int = parameter(2, "May be more than two.", least=2, most=MOST_SOURCES)
    SEPARATION_TIME_LENGTH: Seconds = parameter(
        10.0, "The window: how often the directions are renewed.", unit="s"
    )
    REFERENCE_CHANNEL: int | None = parameter(
        1, "The sources sum to this channel; null gives each at full level.", least=1, most=2
    )

    def negotiate(self, given: SpectrumFormat) -> SpectrumFormat:
        self.require(given, 2)
        if given.channels > 2:
            raise InputError(
                f"{given.origin} has {given.channels} channels, and a panned mix has two.\n"
                "Choose them with --channels, or use --graph fastica."
            )
        self._reach = int((given.frequencies < BAND).sum())
        separated = given.with_channels(self.NUMBER_OF_SOURCE_TO_BE_SEPARATED)
        self.plan(separated, "SEPARATION_TIME_LENGTH")  # the sources take more memory than the mix
        return separated

    def solver(self) -> Callable[[Spectra], Spectra]:
        reference = self.REFERENCE_CHANNEL - 1 if self.REFERENCE_CHANNEL else None
        self._tracker = PanTracker(self.NUMBER_OF_SOURCE_TO_BE_SEPARATED, self._reach, reference)
        return self._tracker.separate

    def flush(self) -> Array | None:
        rest = super().flush()
        if self._tracker.found < self.NUMBER_OF_SOURCE_TO_BE_SEPARATED:
            message = (
                f"{self._given.origin}: found only {self._tracker.found} of "
                f"{self.NUMBER_OF_SOURCE_TO_BE_SEPARATED} directions, so some outputs hold no source. "
                "Ask for fewer sources; for a recording made in a room, use --graph separate."
            )
            warnings.warn(message, FlowbssWarning, stacklevel=2)
        return rest
