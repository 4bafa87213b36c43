from flowbss.arrays import Spectra
from flowbss.engine.formats import SpectrumFormat
from flowbss.engine.node import Node
from flowbss.engine.parameters import parameter
from flowbss.separation.masks.wiener_mask import wiener_masked


class WienerPostFilter(Node):
    """Share each time-frequency point among the sources by their powers. Their sum does not change."""

    inputs = {"INPUT": SpectrumFormat}
    outputs = {"OUTPUT": SpectrumFormat}

    STRENGTH: float = parameter(
        1.0, "More leaves less of the others, but distorts more; 0 is off.", least=0, most=1
    )

    def process(self, sources: Spectra) -> Spectra:
        return wiener_masked(sources, self.STRENGTH)
