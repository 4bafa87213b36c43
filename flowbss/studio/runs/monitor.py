"""What the page is told of a live run, many times a second: the levels, the directions, and one voice."""

import base64
import time
from typing import Any

import numpy as np

from flowbss.arrays import Array
from flowbss.engine.scheduler import Scheduler
from flowbss.io import wav
from flowbss.report.levels import Levels

EVERY = 0.03  # seconds


class Monitor:
    def __init__(self, scheduler: Scheduler) -> None:
        self.heard: int | None = None
        """The row of the voice that somebody listens to."""
        self._levels, self._told = Levels(scheduler), 0.0
        self._sound: list[Array] = []
        self._levels.voices.watchers.append(self._hear)

    def _hear(self, voices: Array) -> None:
        if (row := self.heard) is not None and row < len(voices):
            self._sound.append(voices[row : row + 1])

    def reading(self, seconds: float) -> dict[str, Any] | None:
        """None while the last is fresh. The sound is 16-bit PCM in base64."""
        if (now := time.monotonic()) - self._told < EVERY:
            return None
        self._told, reading = now, self._levels.read()
        sound, self._sound = np.concatenate([np.empty((1, 0)), *self._sound], axis=1), []
        return reading._asdict() | {
            "voices": [voice._asdict() for voice in reading.voices],
            "seconds": seconds,
            "heard": self.heard,
            "rate": self._levels.voices.format.rate,
            "sound": base64.b64encode(wav.encode(np.nan_to_num(sound), "pcm16")).decode(),
        }
