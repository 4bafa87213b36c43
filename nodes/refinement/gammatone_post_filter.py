from flowbss.arrays import Spectra
from flowbss.engine.formats import SpectrumFormat
from flowbss.engine.node import Node
from flowbss.engine.parameters import parameter
from flowbss.separation.masks.gammatone_filter import GammatoneFilter, Target

from ..base.memory import require_room


class GammatonePostFilter(Node):
    """Turn each source down in the gammatone (auditory) bands where another is louder."""

    inputs = {"INPUT": SpectrumFormat}
    outputs = {"OUTPUT": SpectrumFormat}

    FILTERS: int = parameter(64, "Gammatone filters, evenly spaced on the ERB scale.", least=2, most=256)
    BETA: float = parameter(
        1.0, "A source keeps a point where it is this many times any other.", least=0, most=1000
    )
    EPSILON: float = parameter(0.003, "The mask's floor, against musical noise.", least=0, most=1000)
    APPLY_TO: Target = parameter("Own", "Weight each source's own estimate, or the average of all.")

    def negotiate(self, given: SpectrumFormat) -> SpectrumFormat:
        require_room(32 * self.FILTERS * given.transform.bins, given, "Lower it", "FILTERS")
        self._frequencies = given.frequencies
        return given

    def open(self) -> None:
        self._filter = GammatoneFilter(
            self._frequencies, self.FILTERS, self.BETA, self.EPSILON, self.APPLY_TO
        )

    def process(self, sources: Spectra) -> Spectra:
        return self._filter(sources)
