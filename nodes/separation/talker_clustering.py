from collections.abc import Callable
from functools import partial

from flowbss.arrays import Spectra
from flowbss.engine.formats import SpectrumFormat
from flowbss.engine.length import Seconds
from flowbss.engine.parameters import parameter
from flowbss.screening.diagnosis import require_channels

from ..base.frame_times import grid_of
from ..base.guided import Guided


class TalkerClustering(Guided):
    """Mask out the talkers anew in each window in which they take no turns, by clustering it blindly.

    It is SpatialClustering with a class for the noise, and with the lowest harmonics assigned by the higher
    ones. GUIDE gives the talkers' order, and is passed on in the other windows. It is made for frames of
    128 ms.
    """

    SEPARATION_TIME_LENGTH: Seconds = parameter(30.0, "The window that is clustered at once.", unit="s")
    BLIND: bool = parameter(True, "If false, every window is clustered, starting from GUIDE.")

    def negotiate(self, mixture: SpectrumFormat, guide: SpectrumFormat) -> SpectrumFormat:
        require_channels(mixture.channels, 2, mixture.origin)
        self._grid = grid_of(mixture)
        self.plan_for(mixture, guide)
        return guide

    def solver(self) -> Callable[[Spectra, Spectra], Spectra]:
        from flowbss.separation.conversation.blind_masks import reclustered, refined

        return partial(reclustered if self.BLIND else refined, grid=self._grid)
