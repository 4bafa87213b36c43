"""Telling from raw PCM's bytes which encodings it may have.

In sound, a sample's high byte takes few of its values often, and each lower byte is at least as random. Read
with the wrong width, the bytes lose that order. Floats are known by their exponents.
"""

from typing import Literal

import numpy as np

from flowbss.arrays import Array

RawEncoding = Literal["float32", "pcm16", "pcm24", "pcm32"]
RAW_WIDTHS: dict[RawEncoding, int] = {"pcm16": 2, "pcm24": 3, "pcm32": 4, "float32": 4}
ROW = 12  # bytes, which hold whole samples of any width
FEWEST_ROWS = 2000  # that are not silent; with fewer, even random bytes seem orderly
ENOUGH = 4000 * ROW  # bytes
RANDOM = 7.8  # bits of entropy in a byte; a sine at full scale has 7.65 in its high byte
MARGIN = 0.7  # bits


def sounding(data: bytes) -> Array:
    """(row, byte), without the rows of digital silence."""
    rows = np.frombuffer(data, np.uint8, len(data) // ROW * ROW).reshape(-1, ROW)
    return rows[rows.any(axis=1)]


def plausible(data: bytes) -> list[RawEncoding]:
    """The likeliest first. All of them, if there is too little sound to tell."""
    rows = sounding(data)
    if len(rows) < FEWEST_ROWS:
        return list(RAW_WIDTHS)
    words = rows.view("<u4").ravel()
    exponents = (words[words << 1 != 0] >> 23 & 0xFF).astype(int) - 127
    floats = np.mean((exponents > -60) & (exponents < 32)) if exponents.size else 0
    if floats > 0.9 and len(np.unique(exponents)) >= 4:
        return ["float32"]
    # Clipping sets even the low bytes that a recorder leaves empty.
    unclipped = rows[~((rows[:, :-1] == 0xFF) & (rows[:, 1:] == 0x7F)).any(axis=1)]
    columns = (unclipped if len(unclipped) else rows).T
    entropies = np.array([_entropy(column) for column in columns])
    random = np.array([_entropy(column[column != 0]) > RANDOM for column in columns])  # a channel may be dead
    samples = {each: entropies.reshape(-1, width) for each, width in RAW_WIDTHS.items() if each != "float32"}
    fitting = [
        each
        for each in samples
        if not random.reshape(samples[each].shape)[:, -1].any() and all(map(_is_ordered, samples[each]))
    ]
    found: list[RawEncoding] = [each for each in fitting if _has_one_depth(samples[each])] or [*fitting]
    steady = floats > 0.9  # floats, or integers that keep far from zero, as a square wave does
    fading = not found and floats > 0.5 and entropies[3::4].max() < 5
    return ["float32", *found] if steady or fading else found


def _entropy(column: Array) -> float:
    shares = np.bincount(column) / len(column)
    return float(-np.sum(shares * np.log2(shares.clip(1e-12))))


def _is_ordered(sample: Array) -> bool:
    """By the entropies of its bytes, from the lowest."""
    filled = np.trim_zeros(sample, "f")[1:]  # the lowest byte in use may hold only a few bits
    return not (np.diff(filled) > MARGIN).any()


def _has_one_depth(samples: Array) -> bool:
    """Whether all leave the same low bytes empty, as 16 bits do in the top of 24 or 32."""
    if samples.shape[1] == 2 and not samples[::2].any():
        return False
    return len({len(np.trim_zeros(sample, "f")) for sample in samples} - {0}) <= 1


def misfit(data: bytes, used: RawEncoding) -> str:
    """A warning, in words that follow the input's name; empty unless the encoding is plainly wrong."""
    found = plausible(data)
    if used in found:
        return ""
    if not found:
        return (
            f"is read as {used}, but does not look like it, so the results may be noise. If it is "
            "big-endian, compressed or of another encoding, convert it to WAV."
        )
    return (
        f"is read as {used}, but its samples look like {found[0]}, so the results may be noise. "
        f"Add --set AudioSource.ENCODING={found[0]}."
    )
