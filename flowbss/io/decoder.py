"""What every way of reading one audio file has in common."""

from abc import ABC, abstractmethod
from collections.abc import Generator
from typing import NamedTuple

from flowbss.arrays import Audio

BLOCK = 4096  # samples; the block in which a decoder fails is lost


class Extent(NamedTuple):
    length: int
    """The samples that are really there, whatever the header says."""
    flaw: str = ""
    """What to warn of, in words that follow the file's name."""
    stops_early: bool = False
    """The decoder saw no fault, but left part of the file unread."""


class Decoder(ABC):
    """Knows the format once it is made, and holds nothing open but while `blocks` runs."""

    rate: int
    channels: int

    @abstractmethod
    def measure(self) -> Extent:
        """A compressed file is decoded for this: nothing else shows that it is whole."""

    @abstractmethod
    def blocks(self) -> Generator[Audio]:
        """From the start, as far as the file can be read."""

    def _cut_short(self, length: int, promised: int = 0) -> Extent:
        shown = promised - length > self.rate / 10
        stated = f", though its header says {promised / self.rate:.1f} s" if shown else ""
        return Extent(
            length, f"is cut short or damaged. Using the {length / self.rate:.1f} s that can be read{stated}."
        )
