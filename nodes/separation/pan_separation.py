from collections.abc import Callable
from functools import partial

from flowbss.arrays import Array, Spectra
from flowbss.engine.formats import Format, SpectrumFormat
from flowbss.engine.length import Seconds
from flowbss.engine.parameters import parameter
from flowbss.errors import InputError, warn
from flowbss.limits import MOST_SOURCES
from flowbss.separation.panned.stereo_wiener import HALF_WIDTH
from flowbss.separation.panned.tracking import PanTracker, separate_panned

from ..base.separator import Separator


class PanSeparator(Separator):
    """The base of the nodes that separate a panned stereo mix by its sources' directions."""

    NUMBER_OF_SOURCE_TO_BE_SEPARATED: int = parameter(2, "May be more than two.", least=2, most=MOST_SOURCES)
    SEPARATION_TIME_LENGTH: Seconds = parameter(
        10.0, "The window: how often the directions are renewed.", unit="s"
    )
    REFERENCE_CHANNEL: int | None = parameter(
        1, "The sources sum to this channel; null gives each at full level.", least=1, most=2
    )

    def negotiate(self, given: Format) -> Format:
        self.require(given, 2)
        if given.channels > 2:
            raise InputError(
                f"{given.origin} has {given.channels} channels, and a panned mix has two.\n"
                "Choose them with --channels, or use --graph fastica."
            )
        separated = given.with_channels(self.NUMBER_OF_SOURCE_TO_BE_SEPARATED)
        self.plan(separated, "SEPARATION_TIME_LENGTH")  # the sources take more memory than the mix
        return separated

    def tracker(self) -> PanTracker:
        reference = self.REFERENCE_CHANNEL - 1 if self.REFERENCE_CHANNEL else None
        return PanTracker(self.NUMBER_OF_SOURCE_TO_BE_SEPARATED, reference)


class PanSeparation(PanSeparator):
    """Separate a panned stereo mix, which may have more sources than channels.

    It finds each source's direction, and splits every time-frequency point among the directions. The sources
    of the first window are numbered from left to right, and each keeps its output.
    """

    inputs = {"INPUT": SpectrumFormat}
    outputs = {"OUTPUT": SpectrumFormat}

    def solver(self) -> Callable[[Spectra], Spectra]:
        assert isinstance(self._given, SpectrumFormat)
        self._tracker = self.tracker()
        return partial(
            separate_panned,
            tracker=self._tracker,
            half_width=int((self._given.frequencies < HALF_WIDTH).sum()),
        )

    def flush(self) -> Array | None:
        rest = super().flush()
        if (found := len(self._tracker.angles)) < len(self._tracker):
            warn(
                f"{self._given.origin}: found only {found} of {len(self._tracker)} directions, so some "
                "outputs hold no source. Ask for fewer sources; for a recording made in a room, use "
                "--graph separate."
            )
        return rest
