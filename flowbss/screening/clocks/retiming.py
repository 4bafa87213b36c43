"""Playing each file of a stream by its time map."""

import math
from collections.abc import Callable, Iterator, Sequence
from functools import cache
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from flowbss.arrays import Array, Audio
from flowbss.screening.clocks.time_map import TimeMap

if TYPE_CHECKING:
    from flowbss.screening.clocks.tracks import Store

_HALF = 24  # taps to each side: flat to 0.9 of the highest frequency
_PHASES = 64
_BLOCK = 1 << 16


class Part(NamedTuple):
    """One file's share of the stream."""

    rows: list[int]
    samples: int
    clock: TimeMap


class Retimer:
    """The output has `length` samples. Each depends only on its place, and not on how the input was cut."""

    def __init__(self, parts: Sequence[Part], rate: int, length: int) -> None:
        self._parts, self._rate, self._length = parts, rate, length
        times = np.clip(np.concatenate([part.clock.times for part in parts]), 0, length / rate)
        self._lags = [part.clock.lag(times) * rate for part in parts]
        self.ahead = max(0, math.ceil(np.max(self._lags))) + _HALF + 1
        """The samples by which the input must lead the output."""

    def start(self, delay_line: Callable[[int, int], "Store"]) -> None:
        """`delay_line` gives a store for so many channels, which need keep only the last so many samples."""
        self._lines = [
            delay_line(len(part.rows), self.ahead - math.floor(lags.min()) + _HALF + _BLOCK + 1)
            for part, lags in zip(self._parts, self._lags, strict=True)
        ]
        self._taken = self._given = 0

    def process(self, audio: Audio) -> Audio:
        blocks = []
        for start in range(0, audio.shape[1], _BLOCK):
            block = audio[:, start : start + _BLOCK]
            for part, line in zip(self._parts, self._lines, strict=True):
                line.write(block[part.rows])
            self._taken += block.shape[1]
            blocks.append(self._until(self._taken - self.ahead))
        return np.concatenate(blocks, axis=1)

    def rest(self) -> Iterator[Audio]:
        """Block by block, since it may be minutes long."""
        while self._given < self._length:
            yield self._until(self._given + _BLOCK)

    def _until(self, stop: int) -> Audio:
        samples = np.arange(self._given, min(stop, self._length))
        self._given += len(samples)
        block = np.zeros((sum(len(part.rows) for part in self._parts), len(samples)), np.float32)
        for part, line in zip(self._parts, self._lines, strict=True):
            if part.clock.drifts:
                positions = samples + part.clock.lag(samples / self._rate) * self._rate
            else:
                positions = samples + round(part.clock.lags[0] * self._rate)
            first, last = np.searchsorted(positions, [0, part.samples])
            if first < last:
                read = _between_samples if part.clock.drifts else _whole_samples
                block[part.rows, first:last] = read(line, positions[first:last])
        return block


def _whole_samples(line: "Store", positions: Array) -> Audio:
    return line.read(int(positions[0]), int(positions[-1]) + 1)


def _between_samples(line: "Store", positions: Array) -> Audio:
    from flowbss.kernels.interpolation import interpolate

    audio = np.ascontiguousarray(line.read(int(positions[0]) - _HALF + 1, int(positions[-1]) + _HALF + 1))
    result = np.zeros((len(audio), len(positions)), np.float32)
    interpolate(audio, positions, int(positions[0]), _filters(), result)
    return result


@cache
def _filters() -> Array:
    """(phase + 1, tap): sincs under a Kaiser window."""
    distances = np.arange(1 - _HALF, _HALF + 1) - np.linspace(0, 1, _PHASES + 1)[:, None]
    window = np.i0(7.5 * np.sqrt(1 - (distances / _HALF) ** 2)) / np.i0(7.5)
    return (np.sinc(distances) * window).astype(np.float32)
