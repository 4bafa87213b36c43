"""What every way of reading one audio file has in common."""

from abc import ABC, abstractmethod
from collections.abc import Generator, Iterator
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from flowbss.arrays import Audio

BLOCK = 4096  # samples; the block in which a decoder fails is lost


class Extent(NamedTuple):
    length: int
    """The samples that are really there, whatever the header says."""
    flaws: tuple[str, ...] = ()
    """What to warn of, each in words that follow the file's name."""
    notes: tuple[str, ...] = ()
    """What else the user should know, in the same form."""
    stops_early: bool = False
    """Another decoder may find more in the file."""
    start: Fraction | None = None
    """The time code of the first sample in seconds, if the decoder came across one."""


class Decoder(ABC):
    """Knows the format once it is made, and holds nothing open but while `blocks` runs."""

    rate: int
    channels: int
    track_count = 1
    """The sound tracks that the file has, read or not."""
    choice = ""
    """If tracks were left out unasked: a list of them all, and how to choose."""

    @abstractmethod
    def measure(self) -> Extent:
        """A compressed file is decoded for this: nothing else shows that it is whole."""

    @abstractmethod
    def blocks(self) -> Generator[Audio]:
        """From the start, as far as the file can be read."""

    def _cut_short(self, length: int, promised: int = 0) -> Extent:
        shown = promised - length > self.rate / 10
        stated = f", though its header says {promised / self.rate:.1f} s" if shown else ""
        flaw = f"is cut short or damaged. Using the {length / self.rate:.1f} s that can be read{stated}."
        return Extent(length, (flaw,))


class Portions:
    """Hands out a decoder's blocks in other sizes."""

    def __init__(self, blocks: Iterator[Audio], channels: int) -> None:
        self._blocks = blocks
        self._spare: Audio = np.empty((channels, 0), np.float32)

    def take(self, count: int) -> Audio:
        """Fewer than `count` samples only if the blocks end, or change their number of channels."""
        parts, held = [self._spare], self._spare.shape[1]
        while held < count:
            block = next(self._blocks, None)
            if block is None or len(block) != len(self._spare):
                break
            parts.append(block)
            held += block.shape[1]
        block, self._spare = np.split(np.concatenate(parts, axis=1), [count], axis=1)
        return block
