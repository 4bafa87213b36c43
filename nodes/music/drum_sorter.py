from collections.abc import Callable
from functools import partial

import numpy as np

from flowbss.arrays import Array
from flowbss.engine.faults import ParameterError
from flowbss.engine.formats import ComponentFormat
from flowbss.engine.length import Seconds
from flowbss.engine.parameters import parameter
from flowbss.separation.music.bands import Bands
from flowbss.separation.music.drums import drums_and_pitched

from ..base.windowed import Windowed


class DrumSorter(Windowed):
    """Sort NMF's components into drums, the first output channel, and pitched sound, the second.

    It judges each by spectral entropy, temporal sparsity, harmonicity and smoothness. A doubtful component
    is shared between the two, and none is dropped.
    """

    inputs = {"INPUT": ComponentFormat}
    outputs = {"OUTPUT": ComponentFormat}

    SOURCES: int = parameter(2, "2 sorts; the number of components passes each on as it is.", least=1)
    SEPARATION_TIME_LENGTH: Seconds = parameter(10.0, "The window; best the same as NMF's.", unit="s")

    def negotiate(self, given: ComponentFormat) -> ComponentFormat:
        if self.SOURCES not in (2, given.channels):
            raise ParameterError(
                "SOURCES",
                f"is {self.SOURCES}, but should be 2, for drums and pitched sound, or {given.channels}, "
                "for each of NMF's COMPONENTS",
            )
        self.plan(given, "SEPARATION_TIME_LENGTH")
        self._bands = Bands(given.transform.frequencies(given.rate), given.bands)
        return given.with_channels(self.SOURCES)

    def solver(self) -> Callable[[Array], Array]:
        if self.SOURCES != 2:
            return np.copy
        return partial(drums_and_pitched, bands=self._bands, hop_seconds=self._given.seconds(1))
