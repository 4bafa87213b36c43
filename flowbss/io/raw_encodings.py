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
    entropies = np.array([_entropy(column) for column in rows.T])
    found: list[RawEncoding] = [
        each for each, width in RAW_WIDTHS.items() if each != "float32" and _fits(entropies, width)
    ]
    if floats > 0.9:  # or integers that keep far from zero, as a square wave does
        return ["float32", *found] if len(np.unique(exponents)) < 4 else ["float32"]
    if not found and floats > 0.5 and entropies[3::4].max() < 5:  # much of it fades away to nothing
        return ["float32"]
    return found


def _entropy(column: Array) -> float:
    shares = np.bincount(column) / len(column)
    return float(-np.sum(shares * np.log2(shares.clip(1e-12))))


def _fits(entropies: Array, width: int) -> bool:
    samples = entropies.reshape(-1, width)
    if width == 2 and not samples[::2].any():  # 16 bits in the top of 32
        return False
    for sample in samples:
        filled = np.trim_zeros(sample, "f")[1:]  # the lowest byte in use may hold only a few bits
        if sample[-1] > RANDOM or (np.diff(filled) > MARGIN).any():
            return False
    return True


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
