"""What a method is unsure of, in words for the user."""

from dataclasses import dataclass


def source_name(row: int) -> str:
    """What files, turns and messages call the talker in this row, counted from 0."""
    return f"source_{row + 1}"


def listed(count: int) -> str:
    """The places for so many talkers in a doubt's text, as in `{0}, {1} and {2}`."""
    *others, last = (f"{{{place}}}" for place in range(count))
    return f"{', '.join(others)} and {last}" if others else last


@dataclass(frozen=True)
class Doubt:
    """A sentence about some talkers. `{0}`, `{1}` and so on stand for the names of the rows in `talkers`."""

    text: str
    talkers: tuple[int, ...] = ()

    def __str__(self) -> str:
        return self.text.format(*map(source_name, self.talkers))
