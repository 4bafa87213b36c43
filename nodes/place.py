from collections.abc import Callable
from dataclasses import dataclass
from os import PathLike
from pathlib import Path
from typing import Any, Self

from flowbss.arrays import Audio


@dataclass(frozen=True)
class Place:
    """A sink's OUTPUT: a path, or the function through which a Stream gets its blocks."""

    target: Path | Callable[[Audio], object]

    @classmethod
    def parse(cls, value: Any) -> Self:
        if not (callable(value) or isinstance(value, str | PathLike)):
            raise ValueError("should be a path, or - for standard output")
        return cls(value if callable(value) else Path(value))
