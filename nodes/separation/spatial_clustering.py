from collections.abc import Callable

from flowbss.arrays import Spectra
from flowbss.engine.formats import SpectrumFormat
from flowbss.engine.length import Seconds
from flowbss.engine.parameters import parameter
from flowbss.limits import MOST_SOURCES

from ..base.memory import require_matrix_room
from ..base.separator import Separator


class SpatialClustering(Separator):
    """Separate the first channel with time-frequency masks, found by clustering the points by direction.

    The model is a complex angular central Gaussian mixture, or cACGMM (Ito, Araki and Nakatani, 2016). There
    may be more sources than channels. Every talker keeps one output from window to window.
    """

    inputs = {"INPUT": SpectrumFormat}
    outputs = {"OUTPUT": SpectrumFormat}

    NUMBER_OF_SOURCE_TO_BE_SEPARATED: int = parameter(
        3, "May be more than there are channels.", least=1, most=MOST_SOURCES
    )
    SEPARATION_TIME_LENGTH: Seconds = parameter(
        15.0, "The window; every talker should speak in it.", unit="s"
    )

    def negotiate(self, given: SpectrumFormat) -> SpectrumFormat:
        sources = self.NUMBER_OF_SOURCE_TO_BE_SEPARATED
        self.require(given, 2)
        self.plan(given.with_channels(max(given.channels, sources)), "SEPARATION_TIME_LENGTH", copies=4)
        require_matrix_room(given, sources)
        self._frequencies = given.frequencies
        return given.with_channels(sources)

    def solver(self) -> Callable[[Spectra], Spectra]:
        from flowbss.separation.masks.cacgmm import WindowedClustering

        return WindowedClustering(self.NUMBER_OF_SOURCE_TO_BE_SEPARATED, self._frequencies).separate
