from flowbss.arrays import Audio, Spectra
from flowbss.engine.faults import ParameterError
from flowbss.engine.formats import SampleFormat, SpectrumFormat
from flowbss.engine.length import Length
from flowbss.engine.node import Node
from flowbss.engine.parameters import parameter
from flowbss.limits import LONGEST_SLICE
from flowbss.transforms.cqt import CQT, BandWindow
from flowbss.transforms.frames import fast_length

from ..base.memory import require_packet_room, require_room


class MultiCQT(Node):
    """Turn samples into constant-Q spectra: fine in frequency at the bottom, fine in time at the top.

    A band at 0 Hz and one at half the rate complete it, so Synthesize undoes it exactly.
    """

    inputs = {"INPUT": SampleFormat}
    outputs = {"OUTPUT": SpectrumFormat}

    MIN_FREQUENCY: float = parameter(100, "The lowest constant-Q bin.", unit="Hz", least=1)
    BINS_PER_OCTAVE: int = parameter(100, "How finely frequency is divided.", least=1, most=1000)
    WINDOW: BandWindow = parameter("HAMMING", "The shape of a band.")
    GAMMA: float = parameter(
        2, "Added to every bandwidth; 0 is strictly constant Q.", unit="Hz", least=0, most=1000
    )
    SLICE_LENGTH: Length = parameter("4s", "How much is transformed at once.")

    def negotiate(self, given: SampleFormat) -> SpectrumFormat:
        if given.rate / 2 <= self.MIN_FREQUENCY:
            raise ParameterError("MIN_FREQUENCY", f"should be below half the rate, {given.rate / 2:g} Hz")
        length = self.SLICE_LENGTH.samples(given.rate)
        if not 64 <= length <= LONGEST_SLICE:
            raise ParameterError("SLICE_LENGTH", f"is {length} samples, but should be 64 to {LONGEST_SLICE}")
        bands = self.MIN_FREQUENCY, self.BINS_PER_OCTAVE, self.GAMMA, self.WINDOW
        self._cqt, self._channels = CQT(given.rate, *bands, fast_length(length)), given.channels
        made = SpectrumFormat(given.rate, given.channels, given.origin, self._cqt, **given.about_channels)
        advice = "Shorten it, lower BINS_PER_OCTAVE or GAMMA"
        require_packet_room(made, advice, "SLICE_LENGTH", samples=self._cqt.slice)
        require_room(self._cqt.layout_bytes, given, advice, "SLICE_LENGTH")
        return made

    def latency(self) -> float:
        """SLICE_LENGTH."""
        return self._cqt.slice / self._cqt.rate

    def open(self) -> None:
        self._analyser = self._cqt.analyser(self._channels)

    def process(self, audio: Audio) -> Spectra | None:
        return self._analyser.push(audio)

    def flush(self) -> Spectra | None:
        return self._analyser.flush()
