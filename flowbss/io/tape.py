"""Sound that is too long to keep in memory, in a temporary file that has no name."""

import tempfile
import weakref
from pathlib import Path

import numpy as np

from flowbss.arrays import Audio
from flowbss.io.spool import no_room_for_copy

IN_MEMORY = 1 << 20  # bytes; a shorter tape needs no file


class Tape:
    """Written at its end and read anywhere. With a `loop` it keeps only the last so many samples."""

    def __init__(self, name: str, channels: int, loop: int = 1 << 50) -> None:
        self._name, self._channels, self._loop = name, channels, loop
        self._file = tempfile.SpooledTemporaryFile(IN_MEMORY, buffering=0, prefix="flowbss-")  # noqa: SIM115
        self._closing = weakref.finalize(self, self._file.close)
        self._length = 0

    def write(self, block: Audio) -> None:
        samples = np.ascontiguousarray(block.T, np.float32)
        while len(samples):
            part, samples = np.split(samples, [self._seek(self._length)])
            data = part.data.cast("B")
            try:
                while data:
                    data = data[self._file.write(data) :]
            except OSError as error:
                raise no_room_for_copy(self._name, Path(tempfile.tempdir or ".", "tape"), error) from None
            self._length += len(part)

    def read(self, start: int, stop: int) -> Audio:
        """Zeros stand for what lies before the start or after the end."""
        samples = np.zeros((stop - start, self._channels), np.float32)
        position, end = max(start, 0), min(stop, self._length)
        while position < end:
            count = min(end - position, self._seek(position))
            self._file.readinto(samples[position - start :][:count].data.cast("B"))
            position += count
        return samples.T

    def _seek(self, position: int) -> int:
        """Gives the samples from there to the end of the loop."""
        self._file.seek(position % self._loop * self._channels * 4)
        return self._loop - position % self._loop

    def close(self) -> None:
        self._closing()
