"""Lengths that are given in samples or as a duration."""

import re
from dataclasses import dataclass
from typing import Self

_PATTERN = re.compile(r"\+?((?:\d++\.?\d*+|\.\d++)(?:e[-+]?\d+)?)\s*(ms|s|)")


@dataclass(frozen=True)
class Length:
    """A number of samples, or a duration such as `256ms` or `0.5s`, which suits every sample rate."""

    amount: float
    unit: str = ""

    @classmethod
    def parse(cls, value: object) -> Self:
        match = _PATTERN.fullmatch(str(value).strip().lower())
        if not match or not 0 < float(match[1]) < 1e12 or not (match[2] or float(match[1]).is_integer()):
            raise ValueError("should be a whole number of samples above 0, or a duration such as 256ms")
        return cls(float(match[1]), match[2])

    def __str__(self) -> str:
        return f"{self.amount:.12g}{self.unit}"

    def samples(self, rate: int) -> int:
        return max(1, round(self.amount * {"": 1, "s": rate, "ms": rate / 1000}[self.unit]))


class Seconds(float):
    """A duration: a plain number of seconds, as HARK has it, or one with a unit, such as `500ms`."""

    @classmethod
    def parse(cls, value: object) -> Self:
        text = str(value).strip().lower()
        try:
            seconds = (
                float(text.removesuffix("ms")) / 1000
                if text.endswith("ms")
                else float(text.removesuffix("s"))
            )
        except ValueError:
            seconds = 0
        if not 0 < seconds < 1e9:
            raise ValueError("should be a number of seconds between 0 and 1e9, or a duration such as 500ms")
        return cls(seconds)
