from flowbss.arrays import Spectra
from flowbss.engine.formats import SpectrumFormat
from flowbss.engine.node import Node
from flowbss.engine.parameters import parameter
from flowbss.errors import warn
from flowbss.numerics.envelope_correlation import EnvelopeCorrelation


class SeparationCheck(Node):
    """Warn if two separated sources still rise and fall together, as they do when a separation has failed."""

    inputs = {"INPUT": SpectrumFormat}

    THRESHOLD: float = parameter(
        0.15, "The correlation of their magnitudes that is too much.", least=0, most=1
    )

    def negotiate(self, given: SpectrumFormat) -> None:
        self._origin, self._envelopes = given.origin, EnvelopeCorrelation(*given.shape)

    def process(self, sources: Spectra) -> None:
        self._envelopes.add(sources)

    def flush(self) -> None:
        if (correlation := self._envelopes.maximum()) > self.THRESHOLD:
            warn(
                f"{self._origin}: the results still resemble each other (correlation {correlation:.2f}). "
                "The room may echo too much, the microphones may be too close together or on two clocks, "
                "the talkers may sit in one direction, or there may be fewer or more than were asked for."
            )
