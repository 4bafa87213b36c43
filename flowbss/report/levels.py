"""What a live run is hearing now: levels, who speaks from where, delay, load and dropouts."""

import math
import time
from collections import deque
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from flowbss.arrays import Array
from flowbss.engine.formats import DirectionFormat, TalkerFormat
from flowbss.engine.scheduler import Scheduler

RANGE = 60  # decibels
LOAD_OVER, SHORTEST_SPAN = 4.0, 0.1  # seconds


class Voice(NamedTuple):
    level: float
    speaking: bool | None
    """None if the graph does not say."""
    azimuth: float | None


class Reading(NamedTuple):
    microphones: list[float]
    """Peaks in dB, down to −RANGE."""
    voices: list[Voice]
    """Where people are found as they speak, only those who have."""
    delay: float
    load: float
    """The process's share of a core."""
    dropouts: int


def _decibels(peaks: Array) -> list[float]:
    return [max(-RANGE, 20 * math.log10(peak + 1e-9)) for peak in peaks]


class Levels:
    """Watches what leaves the source and what reaches the sink."""

    def __init__(self, scheduler: Scheduler) -> None:
        stages = list(scheduler.stages.values())
        self._source = stages[0]
        sink = next((stage for stage in stages if hasattr(stage.node, "OUTPUT")), stages[-1])
        self.voices, self._delay = sink.queues[0], sink.delay
        self._peaks: list[Array] = []
        for k, queue in enumerate([self._source.outlets[0].queues[0], self.voices]):
            self._peaks.append(np.zeros(queue.format.channels))
            queue.watchers.append(partial(self._hear, k))
        self._found: int | None = None
        self._speaking: Array | None = None
        self._azimuths: Array | None = None
        for queue in sink.queues:
            if isinstance(queue.format, TalkerFormat):
                self._found = 0 if queue.format.open_ended else None
                queue.watchers.append(self._hear_talkers)
            elif isinstance(queue.format, DirectionFormat):
                queue.watchers.append(self._hear_directions)
        self._marks = deque([(time.monotonic(), time.process_time())])

    def _hear(self, k: int, packet: Array) -> None:
        self._peaks[k] = np.maximum(0.9 * self._peaks[k], np.abs(packet).max(axis=1))

    def _hear_talkers(self, talkers: Array) -> None:
        self._speaking = talkers[:, -1] > 0
        if self._found is not None:
            self._found = max([self._found, *(np.flatnonzero(talkers.any(axis=1)) + 1).tolist()])

    def _hear_directions(self, directions: Array) -> None:
        self._azimuths = directions[:, 0, -1]

    def _voice(self, row: int, level: float) -> Voice:
        speaking = None if self._speaking is None else bool(self._speaking[row])
        azimuth = math.nan if self._azimuths is None else float(self._azimuths[row])
        return Voice(level, speaking, azimuth % 360 if math.isfinite(azimuth) else None)

    def _load(self) -> float:
        now, busy = time.monotonic(), time.process_time()
        while len(self._marks) > 1 and self._marks[1][0] < now - LOAD_OVER:
            self._marks.popleft()
        then, before = self._marks[0]
        self._marks.append((now, busy))
        return (busy - before) / max(now - then, SHORTEST_SPAN)

    def read(self) -> Reading:
        reader: Any = getattr(self._source.node, "reader", None)
        microphones, voices = map(_decibels, self._peaks)
        return Reading(
            microphones,
            [self._voice(row, level) for row, level in enumerate(voices[: self._found])],
            self._delay + getattr(reader, "latency", 0),
            self._load(),
            getattr(reader, "dropouts", 0),
        )
