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
class DisjointSeparator:
    joint: bool
    strict: bool
    length: int
    troubles: Troubles

    def separate(self, audio: Audio, clip_mask: Array, tracker: PanTracker) -> Audio:
        step = rounding(audio)
        tracker.update(*find_lines(audio[:, ~clip_mask.any(axis=0)], len(tracker), step))

        def sources(angles: Array) -> Audio:
            gains = pan_gains(angles)
            found = (
                self._strictly(audio, clip_mask, gains, step)
                if self.strict
                else self._partly(audio, clip_mask, gains)
            )
            return found.astype(np.float32)

        return at_known_angles(audio, tracker, sources, self.troubles)

    def _strictly(self, audio: Audio, clip_mask: Array, gains: Array, step: float) -> Array:
        if self.joint:
            repaired = repair_jointly(audio, clip_mask, gains, step, self.length, self.troubles)
        else:
            repaired = declip_channels(audio, clip_mask, self.length, self.troubles)
        return on_lines(repaired, clip_mask, gains, step)

    def _partly(self, audio: Audio, clip_mask: Array, gains: Array) -> Array:
        if not self.joint:
            audio, clip_mask = (
                declip_channels(audio, clip_mask, self.length, self.troubles),
                np.zeros_like(clip_mask),
            )
        return pursue(gains, audio, clip_mask, self.length, self.troubles)
