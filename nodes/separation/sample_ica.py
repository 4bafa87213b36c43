from collections.abc import Callable
from functools import partial
from typing import TYPE_CHECKING

from flowbss.arrays import Audio
from flowbss.engine.faults import ParameterError
from flowbss.engine.formats import SampleFormat
from flowbss.engine.length import Seconds
from flowbss.engine.parameters import parameter
from flowbss.limits import MOST_CHANNELS, MOST_SOURCES
from flowbss.separation.ica.variants import Form, Nonlinearity

from ..base.separator import Separator

if TYPE_CHECKING:
    from flowbss.separation.ica.instantaneous import Learner


class SampleICA(Separator):
    """The base of the nodes that undo an instantaneous mixture."""

    NUMBER_OF_SOURCE_TO_BE_SEPARATED: int = parameter(
        2, "No more than there are channels.", least=1, most=MOST_SOURCES
    )
    SEPARATION_TIME_LENGTH: Seconds = parameter(
        10.0, "The window: how often the filters are renewed.", unit="s"
    )
    MAX_ITERATION: int = parameter(200, "The most iterations for one window.", least=1, most=100_000)
    SEED: int = parameter(0, "For the random start.", least=0)
    REFERENCE_CHANNEL: int | None = parameter(
        1, "The sources sum to this channel; null gives each at full level.", least=1, most=MOST_CHANNELS
    )

    def negotiate(self, given: SampleFormat) -> SampleFormat:
        self.require(given, self.NUMBER_OF_SOURCE_TO_BE_SEPARATED)
        if (self.REFERENCE_CHANNEL or 0) > given.channels:
            raise ParameterError("REFERENCE_CHANNEL", f"is beyond the {given.channels} of {given.origin}")
        self.plan(given, "SEPARATION_TIME_LENGTH", history=1)
        return given.with_channels(self.NUMBER_OF_SOURCE_TO_BE_SEPARATED)

    def learner(self) -> "Learner":
        raise NotImplementedError

    def solver(self) -> Callable[[Audio], Audio]:
        from flowbss.separation.ica.instantaneous import WindowedICA

        sources = self.NUMBER_OF_SOURCE_TO_BE_SEPARATED
        reference = self.REFERENCE_CHANNEL - 1 if self.REFERENCE_CHANNEL else None
        return WindowedICA(type(self).__name__, self.learner(), sources, reference).separate


class FastICA(SampleICA):
    """Separate an instantaneous mixture, one without delays or echoes, by fixed-point ICA.

    It works window by window, keeps every source on the same output, and warns if it does not converge.
    """

    inputs = {"INPUT": SampleFormat}
    outputs = {"OUTPUT": SampleFormat}

    FORM: Form = parameter("Symmetric", "Find the sources all together, or one after another.")
    NONLINEARITY: Nonlinearity = parameter("Tanh", "tanh y, y exp(−y²/2) or y³.")
    TOLERANCE: float = parameter(
        1e-8, "Stop once no filter changes by this much, as 1 − |cos|; 0 never stops early.", least=0
    )

    def learner(self) -> "Learner":
        from flowbss.separation.ica.fastica import fastica

        return partial(
            fastica,
            form=self.FORM,
            nonlinearity=self.NONLINEARITY,
            iterations=self.MAX_ITERATION,
            tolerance=self.TOLERANCE,
            seed=self.SEED,
        )


class InfomaxICA(SampleICA):
    """Separate an instantaneous mixture of super-Gaussian sources, such as speech, by maximum likelihood.

    It works window by window, keeps every source on the same output, and warns if it does not converge.
    """

    inputs = {"INPUT": SampleFormat}
    outputs = {"OUTPUT": SampleFormat}

    TOLERANCE: float = parameter(
        1e-4, "Stop once every entry of the relative gradient is less; 0 never stops early.", least=0
    )

    def learner(self) -> "Learner":
        from flowbss.separation.ica.infomax import infomax

        return partial(infomax, iterations=self.MAX_ITERATION, tolerance=self.TOLERANCE, seed=self.SEED)
