"""Which file and which of the recording's channels each row of a stream comes from."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple, Self


class File(NamedTuple):
    name: str
    channels: int
    rate: int
    """Its own, which may not be the stream's."""
    samples: int
    """At the rate at which it is read. It is 0 for a live stream."""
    place: int
    """Among the recording's files, from 0."""


class Channel(NamedTuple):
    number: int
    """As --channels counts: from 1, and on through all the files."""
    file: File


@dataclass(frozen=True)
class Layout:
    rows: tuple[Channel, ...]
    chosen: bool = False
    """Whether the user picked these channels, so that none may be left out on a guess."""
    apart: bool = False
    """Whether they come from recorders with clocks of their own, which have been lined up."""

    @classmethod
    def of(cls, files: Sequence[File], numbers: Sequence[int] | None = None) -> Self:
        """For all the channels of these files, or for those that the user chose by their `numbers`."""
        owners = [file for file in files for _ in range(file.channels)]
        taken = numbers or range(1, len(owners) + 1)
        return cls(tuple(Channel(number, owners[number - 1]) for number in taken), chosen=bool(numbers))
