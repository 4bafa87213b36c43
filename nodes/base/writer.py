from collections.abc import Callable
from dataclasses import dataclass
from os import PathLike
from pathlib import Path
from typing import Any, Self

from flowbss.arrays import Audio
from flowbss.engine.node import Node
from flowbss.engine.parameters import parameter
from flowbss.io.destinations import Destination, ToArray, ToFunction, ToPipe
from flowbss.io.wav import Encoding


@dataclass(frozen=True)
class Output:
    """A path, or the function through which a Stream gets its blocks."""

    target: Path | Callable[[Audio], object]

    @classmethod
    def parse(cls, value: Any) -> Self:
        if not (callable(value) or isinstance(value, str | PathLike)):
            raise ValueError("should be a path, or - for standard output")
        return cls(value if callable(value) else Path(value))


class Writer(Node):
    """The base of the sinks. Call `aim` in `negotiate`."""

    OUTPUT: Output | None = parameter(None, "Where the sound goes.")
    ENCODING: Encoding = parameter(
        "float32", "How samples are stored; integers clip at ±1, with a warning. FLAC has pcm24 for float32."
    )

    def aim(self, sources: int, channels: int) -> None:
        """For so many sources, each of so many channels."""
        self._destination: Destination
        if self.OUTPUT is None:
            self._destination = ToArray(sources, channels)
        elif not isinstance(target := self.OUTPUT.target, Path):
            self._destination = ToFunction(target)
        else:
            self._destination = ToPipe(self.ENCODING) if target == Path("-") else self.files(target)

    def files(self, path: Path) -> Destination:
        """For an OUTPUT that is a path. Sets `files_written`."""
        raise NotImplementedError

    def open(self) -> None:
        self._destination.open()

    def flush(self) -> None:
        self._destination.flush()

    def close(self) -> None:
        self._destination.close()
