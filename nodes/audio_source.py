from dataclasses import dataclass
from os import PathLike
from pathlib import Path
from typing import Any, Self

from flowbss.arrays import Audio
from flowbss.engine.formats import SampleFormat
from flowbss.engine.node import Source
from flowbss.engine.parameters import REQUIRED, parameter
from flowbss.errors import InputError
from flowbss.io.readers import ArrayReader, FileReader, Reader
from flowbss.limits import MOST_CHANNELS


@dataclass(frozen=True)
class Recording:
    paths: tuple[Path, ...] = ()
    array: tuple[Any, Any] | None = None

    @classmethod
    def parse(cls, value: Any) -> Self:
        parts = list(value) if isinstance(value, list | tuple) else [value]
        if 0 < len(parts) <= MOST_CHANNELS and all(isinstance(part, str | PathLike) for part in parts):
            return cls(paths=tuple(Path(part) for part in parts))
        if isinstance(value, tuple) and len(value) == 2:
            return cls(array=value)
        raise ValueError(f"should be a file, a list of up to {MOST_CHANNELS} files, or a tuple (audio, rate)")


class AudioSource(Source):
    """Read a recording: one multichannel file, one file for each microphone, or an array."""

    outputs = {"AUDIO": SampleFormat}

    INPUT: Recording = parameter(
        REQUIRED,
        "A file or a list of files; from Python also a tuple of a (channel, sample) array and its rate.",
    )
    CHANNELS: list[int] | None = parameter(
        None, "The channels to use, counted from 1; null for all.", least=1, most=MOST_CHANNELS
    )

    def negotiate(self) -> SampleFormat:
        self._reader: Reader = (
            ArrayReader(*self.INPUT.array) if self.INPUT.array else FileReader(self.INPUT.paths)
        )
        name, rate, channels = self._reader.name, self._reader.rate, self._reader.channels
        self.files_read, self.expected_duration = self.INPUT.paths, self._reader.length / rate
        if not self.CHANNELS:
            return SampleFormat(rate, channels, name)
        if max(self.CHANNELS) > channels:
            raise InputError(
                f"{name} has no channel {max(self.CHANNELS)}; it has {channels}, counted from 1."
            )
        return SampleFormat(rate, len(self.CHANNELS), f"{name} (taking {', '.join(map(str, self.CHANNELS))})")

    def read(self, items: int) -> Audio | None:
        block = self._reader.read(items)
        return (
            block if block is None or not self.CHANNELS else block[[number - 1 for number in self.CHANNELS]]
        )

    def close(self) -> None:
        self._reader.close()
