"""What isolating the people in a recording gives."""

from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

from flowbss.arrays import Array, Audio
from flowbss.errors import FlowbssWarning


class Turn(NamedTuple):
    """A stretch in which one person speaks. Turns of different people may overlap."""

    source: int
    """Counted from 1, as in source_1.wav."""
    start: float
    end: float
    """In seconds from the start of the recording."""


@dataclass(frozen=True, eq=False)
class Isolation:
    """Each person in a recording, the noise, and who speaks when."""

    sources: Audio
    """float32 (source, sample). Row k is source k + 1."""
    noise: Array
    """float32 (sample,): what belongs to nobody."""
    turns: tuple[Turn, ...]
    """In the order of their starts."""
    doubts: tuple[str, ...]
    """What the method is unsure of, in sentences."""
    microphones: tuple[str | None, ...]
    """Each person's own microphone, as in `channel 2`. One with None is heard at the reference microphone."""


class IsolationFiles(list[Path]):
    """The files of an isolation, with what they hold: each person's, the noise's, and then the turns'."""

    def __init__(
        self,
        paths: Iterable[Path],
        people: int,
        turns: Iterable[Turn],
        doubts: Iterable[str],
        microphones: Iterable[str | None],
    ) -> None:
        super().__init__(paths)
        self.sources, self.noise = self[:people], self[people]
        self.turns, self.doubts, self.microphones = tuple(turns), tuple(doubts), tuple(microphones)

    def turns_of(self, source: int) -> list[Turn]:
        return [turn for turn in self.turns if turn.source == source]


class DoubtWarning(FlowbssWarning):
    """One of the doubts of an `IsolationFiles`. The commands show those after their table instead."""
