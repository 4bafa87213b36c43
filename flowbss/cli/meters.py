"""The display of a live run in a terminal."""

import math
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from rich.console import Console
from rich.live import Live

from flowbss.engine.scheduler import Scheduler
from flowbss.report.levels import RANGE, Levels, Voice

WIDTH = 40  # characters
REDRAW = 0.1  # seconds


def _bar(name: str, level: float) -> str:
    return f"{name:14}{'█' * round(WIDTH * min(1, 1 + level / RANGE)):·<{WIDTH}} {level:4.0f} dB"


def _state(voice: Voice) -> str:
    if voice.speaking is None:
        return ""
    place = "" if voice.azimuth is None else f" at {round(voice.azimuth) % 360:3}°"
    return f"  {'speaks' if voice.speaking else 'silent'}{place}"


class Meters:
    def __init__(self, scheduler: Scheduler, show: Callable[[str], None]) -> None:
        self._levels, self._show, self._drawn = Levels(scheduler), show, -math.inf

    def update(self, seconds: float, total: float | None) -> None:
        if (now := time.monotonic()) - self._drawn < REDRAW:
            return
        self._drawn, reading = now, self._levels.read()
        lines = [_bar(f"microphone {k}", level) for k, level in enumerate(reading.microphones, 1)]
        lines += [
            _bar(f"source {k}", voice.level) + _state(voice) for k, voice in enumerate(reading.voices, 1)
        ] or ["Nobody has spoken yet."]
        lines.append(
            f"{seconds:.0f} s   delay {1000 * reading.delay:.0f} ms   load {reading.load:.0%}   "
            f"dropouts {reading.dropouts}   Ctrl-C stops"
        )
        self._show("\n".join(lines))


@contextmanager
def meters(scheduler: Scheduler) -> Iterator[Callable[[float, float | None], None]]:
    console = Console(stderr=True, highlight=False)
    with Live("Getting ready", console=console, auto_refresh=False, redirect_stdout=False) as display:
        yield Meters(scheduler, lambda text: display.update(text, refresh=True)).update
