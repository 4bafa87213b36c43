"""Reading a recording block by block, from an array or from files."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from numbers import Integral, Real
from pathlib import Path
from typing import Literal

import numpy as np

from flowbss.arrays import Array, Audio
from flowbss.errors import FlowbssError, InputError
from flowbss.io.sound_file import SoundFileReader
from flowbss.limits import HIGHEST_RATE, LOWEST_RATE, MOST_CHANNELS

LOUDEST = 1e15  # sums of such samples still fit float32
MOST_LENGTH_GAP = 0.5  # seconds, between the files of one recording


class Reader(ABC):
    """Knows the format once it is made, and holds nothing open until the first read."""

    pace: Literal["file", "pipe", "device"] = "file"
    latency = 0.0
    """The seconds that a device's driver holds sound back."""
    dropouts = 0
    failure: FlowbssError | None = None
    """Why the stream ended early."""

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

    def stop(self) -> None:  # noqa: B027
        """End a live stream after what has arrived. A signal handler may call this."""

    def close(self) -> None:  # noqa: B027
        """Release any file."""


def _as_audio(audio: object) -> Array:
    try:
        array = np.atleast_2d(np.asarray(audio))
    except ValueError:
        raise InputError("The audio's channels differ in length.") from None
    if array.ndim != 2 or array.dtype.kind not in "fiu":
        raise InputError(f"The audio should be real (channel, sample), but is {array.dtype} {array.shape}.")
    return array


def _as_rate(rate: object) -> int:
    if not (isinstance(rate, Real) and float(rate).is_integer()):
        raise InputError(f"The sample rate should be a whole number of hertz, but is {rate!r}.")
    return int(float(rate))


def _as_floats(block: Array) -> Audio:
    if block.dtype.kind == "f":
        return block
    if block.itemsize == 8:  # Python's own integers: no recorder has such a full scale
        return block.astype(np.float64)
    return block / 2.0 ** (8 * block.itemsize - 1) - (block.dtype.kind == "u")


class ArrayReader(Reader):
    def __init__(self, audio: object, rate: object) -> None:
        self._audio = _as_audio(audio)
        shape = self._audio.shape
        if shape[0] > shape[1] > 0:
            raise InputError(f"The audio's shape {shape} looks like (sample, channel). Pass audio.T instead.")
        super().__init__("the audio", _as_rate(rate), *shape)

    def _next(self, count: int) -> Audio:
        return _as_floats(self._audio[:, self._position : self._position + count])


class PushedReader(Reader):
    """Blocks from a program. It is read only while one is `waiting`, and then once more to end it."""

    pace = "pipe"

    def __init__(self, rate: object, channels: int) -> None:
        if not (isinstance(channels, Integral) and channels > 0):
            raise InputError(f"The number of channels should be a whole number above 0, but is {channels!r}.")
        super().__init__("the stream", _as_rate(rate), channels, 0)
        self._block: Array = np.empty((channels, 0))

    @property
    def waiting(self) -> int:
        return self._block.shape[1]

    @property
    def started(self) -> bool:
        return self._position > 0

    def put(self, block: object) -> None:
        block = _as_audio(block)
        if len(block) != self.channels:
            raise InputError(
                f"A block should be (channel, sample) with {self.channels} channels, but is {block.shape}."
            )
        self._block = block

    def _next(self, count: int) -> Audio:
        block, self._block = np.split(self._block, [count], axis=1)
        return _as_floats(block)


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
