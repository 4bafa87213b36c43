import math

from flowbss.arrays import Spectra
from flowbss.engine.faults import ParameterError
from flowbss.engine.formats import SpectrumFormat
from flowbss.engine.length import Length, Seconds
from flowbss.engine.node import Node
from flowbss.engine.parameters import parameter
from flowbss.limits import MOST_SOURCES, MOST_WINDOW_BYTES
from flowbss.separation.diagnosis import ChannelSurvey, require_channels
from flowbss.separation.settings import TOLERANCE, Method, Model, Settings
from flowbss.separation.windows import Windows


class SourceSeparation(Node):
    """Separate sources by independent vector analysis, window by window.

    Each window starts from what the last one learned, keeps every talker on the same output, and fades
    into the next. A source comes out as the first microphone heard it.
    """

    inputs = {"INPUT_AUDIO_SPECTRUM": SpectrumFormat}
    outputs = {"OUTPUT_AUDIO_SPECTRUM": SpectrumFormat}

    FFT_LENGTH: Length = parameter(512, "The frame.", inherits="length")
    ITERATION_METHOD: Method = parameter("FastIVA", "Fixed point, natural gradient, or iterative projection.")
    MAX_ITERATION: int = parameter(700, "The most iterations for one window.", least=1, most=100_000)
    NUMBER_OF_SOURCE_TO_BE_SEPARATED: int = parameter(
        2, "No more than there are channels.", least=1, most=MOST_SOURCES
    )
    SEPARATION_TIME_LENGTH: Seconds = parameter(
        5.0, "The window: how often the filters are renewed.", unit="s"
    )
    ADVANCE: Length = parameter(160, "From one frame to the next.", inherits="hop")
    SAMPLING_RATE: int = parameter(16000, "The sample rate.", unit="Hz", least=1, inherits="rate")
    SOURCE_MODEL: Model = parameter("Laplace", "For AuxIVA; Gauss has a variance that varies with time.")
    TOLERANCE: float = parameter(
        TOLERANCE, "Stop once an iteration changes a source's cost by less; 0 never stops early.", least=0
    )

    def negotiate(self, given: SpectrumFormat) -> SpectrumFormat:
        sources = self.NUMBER_OF_SOURCE_TO_BE_SEPARATED
        require_channels(given.channels, sources, given.origin)
        self._given, self._size = given, given.items(self.SEPARATION_TIME_LENGTH)
        if self._size < 2 * sources:
            raise ParameterError(
                "SEPARATION_TIME_LENGTH", f"holds {self._size} frames, too few to learn from"
            )
        if 8 * self._size * math.prod(given.shape) > MOST_WINDOW_BYTES:
            raise ParameterError(
                "SEPARATION_TIME_LENGTH", f"holds over {MOST_WINDOW_BYTES >> 20} MB of spectra"
            )
        self._overlap = max(self._size // 10, math.ceil(given.length / given.hop))
        return given.with_channels(sources)

    def latency(self) -> float:
        """One window, and a tenth more for the fade."""
        return self._given.seconds(self._size + self._overlap)

    def open(self) -> None:
        from flowbss.separation.tracking import Tracker

        settings = Settings(
            self.ITERATION_METHOD,
            self.NUMBER_OF_SOURCE_TO_BE_SEPARATED,
            self.MAX_ITERATION,
            self.TOLERANCE,
            self.SOURCE_MODEL,
        )
        self._windows = Windows(Tracker(settings).separate, self._size, self._overlap, history=self._size)
        self._survey = ChannelSurvey(self._given.channels)

    def process(self, spectra: Spectra) -> Spectra | None:
        self._survey.add(spectra)
        return self._windows.push(spectra)

    def flush(self) -> Spectra | None:
        least = math.ceil(2 * self._given.length / self._given.hop)
        self._survey.require(self.NUMBER_OF_SOURCE_TO_BE_SEPARATED, least, self._given.origin)
        return self._windows.flush()
