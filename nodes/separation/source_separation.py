from collections.abc import Callable

from flowbss.arrays import Spectra
from flowbss.engine.faults import ParameterError
from flowbss.engine.formats import SpectrumFormat
from flowbss.engine.length import Length, Seconds
from flowbss.engine.parameters import inherited, parameter
from flowbss.limits import MOST_SOURCES
from flowbss.separation.demixing.settings import (
    MOST_BASES,
    TOLERANCE,
    Contrast,
    Method,
    Model,
    Scaling,
    Settings,
    channels_needed,
)

from ..base.memory import require_matrix_room
from ..base.separator import Separator


class SourceSeparation(Separator):
    """Separate sources with a demixing matrix for each bin, window by window.

    Each window starts from what the last one learned, keeps every talker on the same output, and fades
    into the next. A source comes out as the first microphone heard it.
    """

    inputs = {"INPUT_AUDIO_SPECTRUM": SpectrumFormat}
    outputs = {"OUTPUT_AUDIO_SPECTRUM": SpectrumFormat}

    FFT_LENGTH: Length = inherited("length", 512, "The frame.")
    ITERATION_METHOD: Method = parameter("FastIVA", "ComplexICA needs a PermutationSolver after it.")
    MAX_ITERATION: int = parameter(700, "The most iterations for one window.", least=1, most=100_000)
    NUMBER_OF_SOURCE_TO_BE_SEPARATED: int = parameter(
        2, "No more than there are channels, except with FastMNMF.", least=1, most=MOST_SOURCES
    )
    SEPARATION_TIME_LENGTH: Seconds = parameter(
        5.0, "The window: how often the filters are renewed.", unit="s"
    )
    ADVANCE: Length = inherited("hop", 160, "From one frame to the next.")
    SAMPLING_RATE: int = inherited("rate", 16000, "The sample rate.", unit="Hz", least=1)
    HISTORY: float = parameter(1, "How many earlier windows each one learns from as well.", least=0, most=100)
    SOURCE_MODEL: Model = parameter("Laplace", "For AuxIVA; Gauss has a variance that varies with time.")
    CONTRAST: Contrast = parameter("Root", "For ComplexICA: √(0.1 + z), 1 / (0.1 + z), tanh z or z² / 2.")
    REFINEMENTS: int = parameter(
        0,
        "For ComplexICA: final iterations in which the sources need not be uncorrelated.",
        least=0,
        most=1000,
    )
    SCALING: Scaling = parameter(
        "ProjectionBack",
        "Each source as the first microphone heard it, or filters with a determinant of one.",
    )
    TOLERANCE: float = parameter(
        TOLERANCE, "Stop once an iteration changes a source's cost by less; 0 never stops early.", least=0
    )
    NUMBER_OF_BASES: int | None = parameter(
        None,
        "Spectra in each source's model; unless set, 2 for ILRMA and 8 for FastMNMF.",
        least=1,
        most=MOST_BASES,
    )
    SEED: int = parameter(0, "For ILRMA and FastMNMF: picks the random start of the model.", least=0)

    def negotiate(self, given: SpectrumFormat) -> SpectrumFormat:
        if self.ITERATION_METHOD == "FastMNMF" and self.SCALING != "ProjectionBack":
            raise ParameterError(
                "SCALING", "must be ProjectionBack, since FastMNMF has no demixing matrix to scale"
            )
        sources = self.NUMBER_OF_SOURCE_TO_BE_SEPARATED
        self.require(given, channels_needed(self.ITERATION_METHOD, sources))
        self.plan(given.with_channels(max(given.channels, sources)), "SEPARATION_TIME_LENGTH", self.HISTORY)
        self.flowbss_working_bytes += self._window_bytes / 3  # for whitening; a low estimate
        require_matrix_room(given, sources)
        return given.with_channels(sources)

    def solver(self) -> Callable[[Spectra], Spectra]:
        from flowbss.separation.tracking import WindowedSeparator

        settings = Settings(
            self.ITERATION_METHOD,
            self.NUMBER_OF_SOURCE_TO_BE_SEPARATED,
            self.MAX_ITERATION,
            self.TOLERANCE,
            self.SOURCE_MODEL,
            self.CONTRAST,
            self.REFINEMENTS,
            self.SCALING,
            bases=self.NUMBER_OF_BASES,
            seed=self.SEED,
        )
        return WindowedSeparator(settings).separate
