from typing import Literal

from flowbss.arrays import Array, Audio
from flowbss.declipping.troubles import Troubles
from flowbss.engine.formats import SampleFormat
from flowbss.engine.length import Seconds
from flowbss.engine.parameters import parameter
from flowbss.errors import inform
from flowbss.screening.twins import from_safety_tracks

from ..base.clip_repairer import ClipRepairer, Repair


class Declipper(ClipRepairer):
    """Find clipped samples and restore them, and say so. Every other sample passes unchanged.

    A channel that has a safety track, a copy at a lower gain, gets its samples from there.
    """

    inputs = {"INPUT": SampleFormat}
    outputs = {"OUTPUT": SampleFormat}
    mends = True

    ENABLED: bool = parameter(True, "If false, all samples pass unchanged.")
    METHOD: Literal["Practical", "Sequential"] = parameter(
        "Practical", "Social sparsity, or the slow baseline: an ℓ1 program for each channel."
    )
    PERIOD: Seconds = parameter(10.0, "The limits and the frame length are found anew this often.", unit="s")
    EXPECT_CLIPPING: bool = parameter(False, "Also say so if nothing is clipped.")

    def negotiate(self, given: SampleFormat) -> SampleFormat:
        self.plan(given, "PERIOD")
        return given

    def latency(self) -> float:
        """One window and a tenth; none if it is not enabled."""
        return super().latency() * self.ENABLED

    def repairer(self) -> Repair:
        return self._restore

    def _restore(self, audio: Audio, clip_mask: Array, troubles: Troubles) -> Audio:
        if not clip_mask.any():
            return audio
        audio, clip_mask = from_safety_tracks(audio, clip_mask)
        return self._estimate(audio, clip_mask, troubles) if clip_mask.any() else audio

    def _estimate(self, audio: Audio, clip_mask: Array, troubles: Troubles) -> Audio:
        if self.METHOD == "Sequential":
            from flowbss.declipping.pursuit import declip_channels

            return declip_channels(audio, clip_mask, self.FRAME, troubles)
        from flowbss.declipping.repair import declip

        return declip(audio, clip_mask, self._given.rate, self.ITERATIONS, troubles)

    def process(self, *blocks: Array) -> Array | None:
        return super().process(*blocks) if self.ENABLED else blocks[0]

    def flush(self) -> Array | None:
        rest = super().flush()
        if self.ENABLED and self.EXPECT_CLIPPING and not self._clipped:
            inform(
                f"{self._given.origin}: found no clipping, so nothing is changed. "
                "If its peaks are flattened, give their level."
            )
        return rest
