"""Noticing a microphone that fails in mid-recording. Every signature changes then, as if all had moved."""

import numpy as np

from flowbss.arrays import Array
from flowbss.doubts import Doubt
from flowbss.layout import Layout

LOUD = 0.1  # of the power of the loudest frames
DROP = 1e-3  # of a channel's usual power against the loudest channel
SHORTEST = 1.0  # seconds of loud frames
NOTABLE_GAP, LOST_WORD = 5.0, 0.25  # seconds


def dropout_doubts(powers: Array, times: Array, hop: float) -> tuple[Doubt, ...]:
    """From the (channel, frame) powers of frames that lie `hop` seconds apart.

    A channel that equals another counts as failed, since that is how ChannelCheck replaces a dead one.
    """
    loudest = powers.max(axis=0)
    loud = loudest > LOUD * np.quantile(loudest, 0.95)
    shares = powers[:, loud] / loudest[loud]
    shares *= [(own != shares[:channel]).all(axis=0) for channel, own in enumerate(shares)]
    failed = (shares < DROP * np.quantile(shares, 0.95, axis=1, keepdims=True)).any(axis=0)
    if failed.sum() * hop < SHORTEST:
        return ()
    text = (
        f"A microphone fails for part of the recording, first at about {times[loud][failed][0]:.0f} s, so a "
        "person may be counted twice. Leave it out with --channels, or cut the recording there."
    )
    return (Doubt(text),)


def gap_doubts(layout: Layout) -> tuple[Doubt, ...]:
    """About the longest of the known gaps."""
    _, start, stop = max(layout.gaps, key=lambda gap: gap.stop - gap.start, default=(0, 0, 0))
    if stop - start < (NOTABLE_GAP if layout.scattered else LOST_WORD):
        return ()
    effect = (
        "People are told apart less well there, and somebody who speaks only then gets no file."
        if layout.scattered
        else "What is said then is not separated, and stays with the noise."
    )
    return (Doubt(f"Not every microphone runs from {start:.1f} to {stop:.1f} s. {effect}"),)
