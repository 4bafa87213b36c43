"""Declipping and separating a panned stereo mix of sources that are disjoint in time and frequency."""

import numpy as np

from flowbss.arrays import Array, Audio
from flowbss.declipping.missing_directions import at_known_angles
from flowbss.declipping.repair import repair, repairable, sparsest_hop
from flowbss.declipping.troubles import Troubles
from flowbss.screening.offsets import without_offsets
from flowbss.separation.panned.pan_angles import find_directions, pan_gains
from flowbss.separation.panned.stereo_wiener import HALF_WIDTH, split
from flowbss.separation.panned.tracking import PanTracker
from flowbss.transforms.frames import fast_length
from flowbss.transforms.stft import STFT

HOP = 0.016  # seconds; a quarter of the frames in which directions are found and points are split


def separate_clipped(
    audio: Audio, clip_mask: Array, tracker: PanTracker, rate: int, iterations: int, troubles: Troubles
) -> Audio:
    """Declip and separate (2, sample) audio into (source, sample).

    A first, rough repair reveals the pan angles. A second repair then has the sources as its unknowns.
    """
    clip_mask = repairable(clip_mask, rate, troubles)
    hops = [sparsest_hop(audio, rate) if clip_mask.any() else 1]  # with nothing clipped, no frame is cut
    rough = repair(audio, clip_mask, hops, max(1, iterations // 3), troubles)
    centred = without_offsets(rough)
    step = fast_length(round(HOP * rate))
    stft = STFT(4 * step, step, "HANNING", 4 * step)
    tracker.update(*find_directions(stft.analyse(centred), len(tracker)))

    def separate(angles: Array) -> Audio:
        mixture = audio - (rough - centred)
        mixture = repair(mixture, clip_mask, hops, iterations, troubles, pan_gains(angles))
        half_width = int(np.count_nonzero(stft.frequencies(rate) < HALF_WIDTH))
        return stft.synthesise(split(stft.analyse(mixture), angles, half_width), audio.shape[1])

    return at_known_angles(centred, tracker, separate, troubles)
