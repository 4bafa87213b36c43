from collections.abc import Callable
from typing import Literal

from flowbss.arrays import Spectra
from flowbss.engine.formats import SpectrumFormat
from flowbss.engine.length import Seconds
from flowbss.engine.parameters import parameter

from ..base.memory import require_matrix_room
from ..base.windowed import Windowed


class PermutationSolver(Windowed):
    """Put each source on the same output in every bin, by the correlation of the bins' envelopes.

    With MIXTURE linked, it recognises talkers from window to window by their steering vectors, which is more
    reliable.
    """

    inputs = {"INPUT": SpectrumFormat, "MIXTURE": SpectrumFormat}
    outputs = {"OUTPUT": SpectrumFormat}
    optional = frozenset({"MIXTURE"})

    METHOD: Literal["Global", "Neighbour"] = parameter(
        "Global", "Match all bins at once, or each to the one below it."
    )
    SEPARATION_TIME_LENGTH: Seconds = parameter(15.0, "The window; best the same as upstream.", unit="s")

    def negotiate(self, given: SpectrumFormat, mixture: SpectrumFormat | None = None) -> SpectrumFormat:
        self.plan(given, "SEPARATION_TIME_LENGTH")
        require_matrix_room(given, given.channels)
        self._frequencies = given.frequencies
        return given

    def solver(self) -> Callable[..., Spectra]:
        from flowbss.separation.permutation.by_activity import PermutationAligner

        return PermutationAligner(self.METHOD, self._frequencies).align
