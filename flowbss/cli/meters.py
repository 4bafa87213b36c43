"""The display of a live run: levels, delay, load and dropouts."""

import math
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import partial
from typing import Any

import numpy as np
from rich.console import Console
from rich.live import Live

from flowbss.arrays import Array
from flowbss.engine.scheduler import Scheduler

RANGE, WIDTH = 60, 40  # decibels, and characters
REDRAW = 0.1  # seconds
LOAD_OVER = 4.0  # seconds


def _bar(name: str, peak: float) -> str:
    level = max(-RANGE, 20 * math.log10(peak + 1e-9))
    return f"{name:14}{'█' * round(WIDTH * min(1, 1 + level / RANGE)):·<{WIDTH}} {level:4.0f} dB"


class Meters:
    def __init__(self, scheduler: Scheduler, show: Callable[[str], None]) -> None:
        stages = list(scheduler.stages.values())
        self._source = stages[0]
        self._sink = next((stage for stage in stages if hasattr(stage.node, "OUTPUT")), stages[-1])
        self._peaks: dict[str, Array] = {}
        for name, queue in (
            ("microphone", self._source.outlets[0].queues[0]),
            ("source", self._sink.queues[0]),
        ):
            self._peaks[name] = np.zeros(queue.format.channels)
            queue.watchers.append(partial(self._hear, name))
        self._show, self._drawn = show, -math.inf
        self._marks = [(time.monotonic(), time.process_time())]

    def _hear(self, name: str, packet: Array) -> None:
        self._peaks[name] = np.maximum(0.9 * self._peaks[name], np.abs(packet).max(axis=1))

    def update(self, seconds: float, total: float | None) -> None:
        if (now := time.monotonic()) - self._drawn < REDRAW:
            return
        self._drawn = now
        self._marks = [*self._marks[-round(LOAD_OVER / REDRAW) :], (now, time.process_time())]
        elapsed, busy = np.subtract(self._marks[-1], self._marks[0])
        reader: Any = getattr(self._source.node, "reader", None)
        delay = self._sink.delay + getattr(reader, "latency", 0)
        lines = [
            _bar(f"{name} {k}", peak)
            for name, peaks in self._peaks.items()
            for k, peak in enumerate(peaks, 1)
        ]
        lines.append(
            f"{seconds:.0f} s   delay {1000 * delay:.0f} ms   load {busy / max(elapsed, REDRAW):.0%}   "
            f"dropouts {getattr(reader, 'dropouts', 0)}   Ctrl-C stops"
        )
        self._show("\n".join(lines))


@contextmanager
def meters(scheduler: Scheduler) -> Iterator[Callable[[float, float | None], None]]:
    console = Console(stderr=True, highlight=False)
    with Live("Getting ready", console=console, auto_refresh=False, redirect_stdout=False) as display:
        yield Meters(scheduler, lambda text: display.update(text, refresh=True)).update
