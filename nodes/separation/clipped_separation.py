from typing import Literal

from flowbss.engine.formats import SampleFormat
from flowbss.engine.parameters import parameter

from ..base.clip_repairer import ClipRepairer, Repair
from .pan_separation import PanSeparator


class ClippedSeparation(ClipRepairer, PanSeparator):
    """Declip and separate a panned stereo mix together. It may have more sources than channels.

    The practical method suits speech and music. The other two solve linear programs, far more slowly, and
    need samples at which one source sounds alone.
    """

    inputs = {"INPUT": SampleFormat}
    outputs = {"OUTPUT": SampleFormat}

    METHOD: Literal["Practical", "Joint", "Sequential"] = parameter(
        "Practical", "Joint is Lux's method (2023), and Sequential its baseline, which declips first."
    )
    DISJOINT: Literal["Partly", "Strictly"] = parameter(
        "Partly", "For Joint and Sequential: Strictly means that no two sources ever sound together."
    )

    def repairer(self) -> Repair:
        tracker, rate = self.tracker(), self._given.rate
        if self.METHOD == "Practical":
            from flowbss.declipping.panned import separate_clipped

            return lambda audio, clip_mask, troubles: separate_clipped(
                audio, clip_mask, tracker, rate, self.ITERATIONS, troubles
            )
        from flowbss.declipping.thesis import DisjointSeparator

        joint, strict = self.METHOD == "Joint", self.DISJOINT == "Strictly"
        return lambda audio, clip_mask, troubles: DisjointSeparator(
            joint, strict, self.FRAME, troubles
        ).separate(audio, clip_mask, tracker)
