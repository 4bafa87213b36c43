from collections.abc import Callable

from flowbss.arrays import Spectra
from flowbss.engine.formats import SpectrumFormat
from flowbss.engine.length import Seconds
from flowbss.engine.parameters import parameter
from flowbss.separation.permutation import Alignment, PermutationTracker

from .windowed import Windowed


class PermutationSolver(Windowed):
    """Put each source on the same output in every bin, by how the bins rise and fall together."""

    inputs = {"INPUT": SpectrumFormat}
    outputs = {"OUTPUT": SpectrumFormat}

    METHOD: Alignment = parameter("Global", "Match all bins at once, or each to the one below it.")
    SEPARATION_TIME_LENGTH: Seconds = parameter(10.0, "The window; best the same as upstream.", unit="s")

    def negotiate(self, given: SpectrumFormat) -> SpectrumFormat:
        self.plan(given, "SEPARATION_TIME_LENGTH")
        self._frequencies = given.frequencies
        return given

    def solver(self) -> Callable[[Spectra], Spectra]:
        return PermutationTracker(self.METHOD, self._frequencies).align
