from collections.abc import Callable
from dataclasses import replace

from flowbss.arrays import Spectra
from flowbss.engine.formats import SpectrumFormat
from flowbss.engine.length import Seconds
from flowbss.engine.parameters import parameter
from flowbss.layout import rows_of

from ..base.band_limited import BandLimited
from ..base.frame_times import grid_of
from ..base.pickups import require_pickups
from .multichannel_wiener_filter import MultichannelWienerFilter


class TalkerWienerFilter(MultichannelWienerFilter, BandLimited):
    """A multichannel Wiener filter that also models the steady noise, and leaves it out of the talkers.

    It learns the noise in each window's lulls, and anew where it changes. It remembers each talker's place
    from window to window. A talker stays silent in the frames in which their guide is.
    """

    ITERATIONS: int = parameter(
        2, "Rounds of fitting the model; at least 8 for a crowd that takes no turns.", least=0, most=1000
    )
    NOISE_REDUCTION: float = parameter(
        1, "Less distorts the voices less, and more leaves less noise in them.", least=0, most=100
    )
    BLEND: bool = parameter(
        False, "Average GUIDE in where a talker is near the noise. It suits a guide from shorter frames."
    )
    SEPARATION_TIME_LENGTH: Seconds = parameter(
        30.0, "The window: how often the talkers' places are renewed.", unit="s"
    )

    def negotiate(self, mixture: SpectrumFormat, guide: SpectrumFormat) -> SpectrumFormat:
        self._grid, self._heard_at = grid_of(mixture), rows_of(require_pickups(guide, mixture))
        return replace(super().negotiate(mixture, guide), heard_at=guide.heard_at)

    def solver(self) -> Callable[[Spectra, Spectra], Spectra]:
        from flowbss.separation.conversation.noise_wiener import NoiseWienerFilter

        return NoiseWienerFilter(
            self._grid, self.ITERATIONS, self.NOISE_REDUCTION, self.BLEND, self._heard_at
        ).separate
