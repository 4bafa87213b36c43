from collections.abc import Callable

from flowbss.arrays import Array, Audio
from flowbss.engine.formats import SampleFormat
from flowbss.engine.length import Seconds
from flowbss.engine.parameters import parameter
from flowbss.errors import inform
from flowbss.screening.interference.tones import without_tones

from ..base.windowed import Windowed


class ToneRemover(Windowed):
    """Take out steady tones of any pitch, and drift below the voice, and say so."""

    inputs = {"INPUT": SampleFormat}
    outputs = {"OUTPUT": SampleFormat}
    mends = True

    ENABLED: bool = parameter(True, "If false, all samples pass unchanged.")
    PERIOD: Seconds = parameter(10.0, "The tones are found anew this often.", unit="s")

    def negotiate(self, given: SampleFormat) -> SampleFormat:
        self.plan(given, "PERIOD", copies=2)
        return given

    def latency(self) -> float:
        """One window and a tenth; none if it is not enabled."""
        return super().latency() * self.ENABLED

    def solver(self) -> Callable[[Audio], Audio]:
        self._told = False
        return self._solve

    def _solve(self, audio: Audio) -> Audio:
        rest, pitch = without_tones(audio, self._given.rate)
        if pitch is not None and not self._told:
            self._told, what = True, f"a steady tone at {pitch:.0f} Hz" if pitch else "drift below the voice"
            inform(f"{self._given.origin} has {what}; keeping it out of the separation.")
        return rest

    def process(self, *blocks: Array) -> Array | None:
        return super().process(*blocks) if self.ENABLED else blocks[0]
