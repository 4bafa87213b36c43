"""Repairing any recording: which frames to use, and which channels to take together."""

import numpy as np

from flowbss.arrays import Array, Audio, runs
from flowbss.declipping.shrinkage import HOPS, shrink
from flowbss.declipping.troubles import ALL_CLIPPED, SOLVER_FAILED, Troubles
from flowbss.threads import share
from flowbss.transforms.frames import fast_length
from flowbss.transforms.stft import STFT

FRAMES = (0.064, 0.128, 0.256, 0.512)  # seconds: speech is sparsest in the first, held notes in the last
LONGEST_GAP = 0.064  # seconds without an unclipped sample


def repairable(clip_mask: Array, rate: int, troubles: Troubles) -> Array:
    """The clip mask without the runs of clipped samples that are too long to restore."""
    clip_mask = clip_mask.copy()
    for channel in clip_mask:
        for start, stop in runs(channel != 0, min(LONGEST_GAP * rate, len(channel))).tolist():
            channel[start:stop] = 0
            troubles.add(ALL_CLIPPED, start, stop)
    return clip_mask


def sparsest_hop(audio: Audio, rate: int) -> int:
    """The hop of the frame length at which the loudest channel's STFT has the smallest ℓ1 norm."""
    loudest = audio[[np.abs(audio).max(axis=1).argmax()]]
    loudest = (loudest - loudest.mean()) / np.abs(loudest).max()

    def norm(hop: int) -> float:
        return np.abs(STFT(HOPS * hop, hop, "HANNING", HOPS * hop).analyse(loudest)).sum() / np.sqrt(hop)

    return min((2 * fast_length(round(seconds * rate / HOPS / 2)) for seconds in FRAMES), key=norm)


def repair(
    audio: Audio,
    clip_mask: Array,
    hops: list[int],
    iterations: int,
    troubles: Troubles,
    gains: Array | None = None,
) -> Audio:
    """The mean of the repairs with each of the `hops`, which err in different ways. See `shrink`.

    Channels go in pairs, so that one helps where only the other is clipped.
    """
    pairs = [slice(first, first + 2) for first in range(0, len(audio), 2)]
    jobs = [(pair, k) for pair in pairs if clip_mask[pair].any() for k in range(len(hops))]
    excesses = np.zeros((len(hops), *audio.shape), np.float32)

    def work(first: int, last: int) -> None:
        for pair, k in jobs[first:last]:
            with np.errstate(all="ignore"):
                excesses[k, pair] = shrink(audio[pair], clip_mask[pair], hops[k], iterations, gains)

    share(work, len(jobs))
    with np.errstate(all="ignore"):
        repaired = np.where(clip_mask, audio + clip_mask * excesses.mean(axis=0), audio)
    if (failed := np.flatnonzero(~np.isfinite(repaired).all(axis=0))).size:
        troubles.add(SOLVER_FAILED, failed[0], failed[-1] + 1)
        return audio
    return repaired


def declip(audio: Audio, clip_mask: Array, rate: int, iterations: int, troubles: Troubles) -> Audio:
    """Restore clipped (channel, sample) audio. Only masked samples change, and only beyond their limits."""
    hop = sparsest_hop(audio, rate)
    return repair(audio, repairable(clip_mask, rate, troubles), [hop // 2, hop], iterations, troubles)
