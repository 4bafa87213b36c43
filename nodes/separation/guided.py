from collections.abc import Callable
from functools import partial

from flowbss.arrays import Spectra
from flowbss.engine.formats import SpectrumFormat
from flowbss.engine.length import Seconds
from flowbss.engine.parameters import parameter
from flowbss.screening.diagnosis import require_channels
from flowbss.separation.conversation.presence import among_sounding

from ..base.memory import require_matrix_room
from ..base.windowed import Windowed


class GuidedSeparation(Windowed):
    """Solve for demixing filters, with each source's variances taken from a rough estimate of it.

    The guide may come from any method and any other frames. Its variances stay fixed, so that frames as
    long as the room's reverberation do not overfit. Each source comes out on its guide's output.
    """

    inputs = {"MIXTURE": SpectrumFormat, "GUIDE": SpectrumFormat}
    outputs = {"OUTPUT": SpectrumFormat}
    flowbss_in_background = True

    BANDWIDTH: float = parameter(12, "Variances are averaged over this band.", unit="Hz", least=0, most=1000)
    FLOOR: float = parameter(1e-2, "The least variance, relative to a bin's mean.", least=1e-6, most=1)
    SEPARATION_TIME_LENGTH: Seconds = parameter(
        15.0, "The window: how often the filters are renewed.", unit="s"
    )
    SKIP_SILENT: bool = parameter(
        False,
        "Solve each window for the sources that sound in it; if they outnumber the channels, pass them on.",
    )

    def negotiate(self, mixture: SpectrumFormat, guide: SpectrumFormat) -> SpectrumFormat:
        if not self.SKIP_SILENT:
            require_channels(mixture.channels, guide.channels, mixture.origin)
        self.plan(mixture, "SEPARATION_TIME_LENGTH")
        require_matrix_room(mixture, guide.channels)
        spacing = mixture.rate / 2 / (mixture.transform.bins - 1)
        self._half_width = int(self.BANDWIDTH / spacing / 2)
        return guide

    def solver(self) -> Callable[[Spectra, Spectra], Spectra]:
        return self._demixer(iterations=0)

    def _demixer(self, iterations: int) -> Callable[[Spectra, Spectra], Spectra]:
        from flowbss.separation.iva.guided import GuidedDemixer

        def new() -> Callable[[Spectra, Spectra], Spectra]:
            return GuidedDemixer(self._half_width, self.FLOOR, iterations).separate

        # Where the sources change from window to window, one window's can say nothing of the next one's.
        return partial(among_sounding, lambda *window: new()(*window)) if self.SKIP_SILENT else new()


class LocalSourceModel(GuidedSeparation):
    """Improve a separation with a source model that is local in frequency.

    IVA gives a source one level for all its bins; this lets every narrow band rise and fall by itself.
    Bands can then end up on different outputs, so put a PermutationSolver after it.
    """

    BANDWIDTH: float = parameter(24, "Variances are averaged over this band.", unit="Hz", least=0, most=1000)
    FLOOR: float = parameter(1e-3, "The least variance, relative to a bin's mean.", least=1e-6, most=1)
    ITERATIONS: int = parameter(7, "How often the variances are estimated anew.", least=1, most=1000)

    def solver(self) -> Callable[[Spectra, Spectra], Spectra]:
        return self._demixer(self.ITERATIONS)
