from collections.abc import Callable
from functools import partial

from flowbss.arrays import Spectra
from flowbss.engine.formats import SpectrumFormat
from flowbss.engine.length import Seconds
from flowbss.engine.parameters import parameter

from ..base.guided import Guided


class MultichannelWienerFilter(Guided):
    """Estimate sources from every channel of a mixture, guided by a rough estimate of them.

    It fits the full-rank local Gaussian model (Duong, Vincent and Gribonval, 2010). The sources come out in
    the guide's order, as the first microphone heard them, and sum to it.
    """

    ITERATIONS: int = parameter(
        8, "Rounds of fitting the model to the mixture; 0 takes the guide as it is.", least=0, most=1000
    )
    SEPARATION_TIME_LENGTH: Seconds = parameter(15.0, "The window; nobody should move in it.", unit="s")

    def negotiate(self, mixture: SpectrumFormat, guide: SpectrumFormat) -> SpectrumFormat:
        self.plan_for(mixture, guide)
        return mixture.with_channels(guide.channels)

    def solver(self) -> Callable[[Spectra, Spectra], Spectra]:
        from flowbss.separation.masks.multichannel_wiener import wiener_filtered

        return partial(wiener_filtered, iterations=self.ITERATIONS)
