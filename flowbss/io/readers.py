"""Reading a recording block by block, from an array or from files."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from numbers import Real
from pathlib import Path

import numpy as np

from flowbss.arrays import Audio
from flowbss.errors import InputError
from flowbss.io.sound_file import SoundFileReader
from flowbss.limits import HIGHEST_RATE, LOWEST_RATE, MOST_CHANNELS

LOUDEST = 1e15  # sums of such samples still fit float32
MOST_LENGTH_GAP = 0.5  # seconds, between the files of one recording


class Reader(ABC):
    """Knows the format once it is made, and holds nothing open until the first read."""

    def __init__(self, name: str, rate: int, channels: int, length: int) -> None:
        if not LOWEST_RATE <= rate <= HIGHEST_RATE:
            raise InputError(
                f"{name} has a rate of {rate} Hz; flowbss takes {LOWEST_RATE} to {HIGHEST_RATE} Hz."
            )
        if channels > MOST_CHANNELS:
            raise InputError(f"{name} has {channels} channels; flowbss takes {MOST_CHANNELS} at most.")
        self.name, self.rate, self.channels, self.length = name, rate, channels, length
        self._position = 0

    @abstractmethod
    def _next(self, count: int) -> Audio: ...

    def read(self, count: int) -> Audio | None:
        """Up to `count` samples, or None at the end."""
        block = self._next(count)
        if not block.size:
            if not self._position:
                raise InputError(f"{self.name} holds no audio.")
            return None
        if not max(block.max(), -block.min()) < LOUDEST:
            sample, channel = np.argwhere(~(np.abs(block.T) < LOUDEST))[0]
            raise InputError(
                f"{self.name}: channel {channel + 1} is {block[channel, sample]:.3g} at "
                f"{(self._position + sample) / self.rate:.3f} s, which is no audio sample."
            )
        self._position += block.shape[1]
        return np.array(block, np.float32, order="C")

    def close(self) -> None:  # noqa: B027
        """Release any file."""


class ArrayReader(Reader):
    def __init__(self, audio: object, rate: object) -> None:
        try:
            self._audio = np.atleast_2d(np.asarray(audio))
        except ValueError:
            raise InputError("The audio's channels differ in length.") from None
        shape = self._audio.shape
        if len(shape) != 2 or self._audio.dtype.kind not in "fiu":
            raise InputError(
                f"The audio should be real (channel, sample), but is {self._audio.dtype} {shape}."
            )
        if shape[0] > shape[1] > 0:
            raise InputError(f"The audio's shape {shape} looks like (sample, channel). Pass audio.T instead.")
        if not (isinstance(rate, Real) and float(rate).is_integer()):
            raise InputError(f"The sample rate should be a whole number of hertz, but is {rate!r}.")
        super().__init__("the audio", int(float(rate)), *shape)

    def _next(self, count: int) -> Audio:
        block = self._audio[:, self._position : self._position + count]
        if block.dtype.kind == "f":
            return block
        if block.itemsize == 8:  # Python's own integers: no recorder has such a full scale
            return block.astype(np.float64)
        full_scale = 2.0 ** (8 * block.itemsize - 1)
        return block / full_scale - (block.dtype.kind == "u")


class FileReader(Reader):
    """One file, or one for each microphone."""

    def __init__(self, paths: Sequence[Path]) -> None:
        self._files = [SoundFileReader(path) for path in paths]
        shortest, *_, longest = sorted(self._files * 2, key=lambda file: file.length)
        first = self._files[0]
        for file in self._files:
            if file.rate != first.rate:
                raise InputError(
                    f"{first.path} is at {first.rate} Hz and {file.path} at {file.rate} Hz. "
                    "The microphones of one recording must share a clock."
                )
        if longest.length - shortest.length > MOST_LENGTH_GAP * first.rate:
            raise InputError(
                f"{shortest.path} lasts {shortest.length / first.rate:.1f} s and {longest.path} "
                f"{longest.length / first.rate:.1f} s, so they are not the microphones of one recording."
            )
        channels = sum(file.channels for file in self._files)
        super().__init__(" + ".join(map(str, paths)), first.rate, channels, longest.length)

    def _next(self, count: int) -> Audio:
        blocks = [file.read(count) for file in self._files]
        if len(blocks) == 1:
            return blocks[0]
        longest = max(block.shape[1] for block in blocks)
        return np.concatenate([np.pad(block, ((0, 0), (0, longest - block.shape[1]))) for block in blocks])

    def close(self) -> None:
        for file in self._files:
            file.close()
