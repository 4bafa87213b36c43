import numpy as np

from flowbss.arrays import Spectra
from flowbss.engine.formats import SpectrumFormat
from flowbss.engine.node import Node
from flowbss.engine.parameters import parameter
from flowbss.limits import HIGHEST_RATE, LOWEST_RATE
from flowbss.separation.refinement.treble import with_treble

PASSBAND = 0.45  # of the lower sample rate; Resample keeps what lies below


class TrebleExtension(Node):
    """Give their treble back to sources that were separated at a lower sample rate.

    In each frame, a source gets the share of the mixture's first channel that it has in the octave below.
    After a PickupSelector, it gets its share of its own microphone.
    """

    inputs = {"MIXTURE": SpectrumFormat, "SOURCES": SpectrumFormat}
    outputs = {"OUTPUT": SpectrumFormat}

    SEPARATED_AT: int = parameter(
        16000,
        "That rate. Sources whose own rate is no higher pass unchanged.",
        unit="Hz",
        least=LOWEST_RATE,
        most=HIGHEST_RATE,
    )

    def negotiate(self, mixture: SpectrumFormat, sources: SpectrumFormat) -> SpectrumFormat:
        self._needed = mixture.rate > self.SEPARATED_AT
        self._edge = int(np.searchsorted(mixture.frequencies, PASSBAND * self.SEPARATED_AT))
        self._microphones = sources.channels if len(mixture.heard_at) == sources.channels else 1
        return sources

    def process(self, mixture: Spectra, sources: Spectra) -> Spectra:
        return with_treble(mixture[: self._microphones], sources, self._edge) if self._needed else sources
