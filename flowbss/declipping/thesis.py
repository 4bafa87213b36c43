"""Joint declipping and separation of sources that take turns in time (Lux's thesis, 2023).

Strictly disjoint sources never sound together (chapters 3 and 4). Partly disjoint ones need only a few
samples alone, to show their directions (chapter 5). The sequential baseline declips each channel by itself.
"""

from dataclasses import dataclass

import numpy as np

from flowbss.arrays import Array, Audio
from flowbss.declipping.lines import find_lines, rounding
from flowbss.declipping.missing_directions import at_known_angles
from flowbss.declipping.pursuit import declip_channels, pursue
from flowbss.declipping.troubles import Troubles
from flowbss.declipping.zones import on_lines, repair_jointly
from flowbss.separation.panned.pan_angles import pan_gains
from flowbss.separation.panned.tracking import PanTracker


@dataclass
class Thesis:
    joint: bool
    strict: bool
    length: int
    troubles: Troubles

    def separate(self, audio: Audio, marks: Array, seats: PanTracker) -> Audio:
        step = rounding(audio)
        seats.renew(*find_lines(audio[:, ~marks.any(axis=0)], len(seats), step))

        def sources(angles: Array) -> Audio:
            gains = pan_gains(angles)
            found = (
                self._strictly(audio, marks, gains, step)
                if self.strict
                else self._partly(audio, marks, gains)
            )
            return found.astype(np.float32)

        return at_known_angles(audio, seats, sources, self.troubles)

    def _strictly(self, audio: Audio, marks: Array, gains: Array, step: float) -> Array:
        if self.joint:
            repaired = repair_jointly(audio, marks, gains, step, self.length, self.troubles)
        else:
            repaired = declip_channels(audio, marks, self.length, self.troubles)
        return on_lines(repaired, marks, gains, step)

    def _partly(self, audio: Audio, marks: Array, gains: Array) -> Array:
        if not self.joint:
            audio, marks = declip_channels(audio, marks, self.length, self.troubles), np.zeros_like(marks)
        return pursue(gains, audio, marks, self.length, self.troubles)
