"""Estimating the memory that a whole graph takes, and refusing a run that the process has no room for.

A recording moves down the graph, and each queue and window holds the part of it that lies between two
delays. The peak comes while a node solves: all that is held at that moment, and the node's working memory.
The estimate errs low, so that a job that would fit is not refused.
"""

import math
from collections.abc import Iterator, Sequence

import numpy as np

from flowbss.available_memory import Allowance, memory_allowance
from flowbss.engine.queue import Queue
from flowbss.engine.stage import Outlet, Stage
from flowbss.errors import InputError, warn

# What a process takes once the numerical libraries and their threads have started, as measured on Linux.
LOADED_BYTES, LOADED_ADDRESS_SPACE = 250 << 20, 700 << 20
AMPLE, ASSUMED_BYTES = 4, 4 << 30  # times the estimate; what a system that does not say is taken to have


def require_memory(stages: Sequence[Stage]) -> None:
    """A stream of unknown length may end before its windows are full, so it only gets a warning."""
    allowance = memory_allowance()
    if allowance is None or (needed := _needed(peak_bytes(stages), allowance)) <= allowance.limit:
        return
    given = stages[0].outlets[0].format
    problem = (
        f"this graph needs at least {needed / 2**20:,.0f} MB of memory for {given.channels} "
        f"channels at {given.rate} Hz, and {allowance.name} allows {allowance.limit / 2**20:,.0f} MB.\n"
        "Take fewer channels with --channels, resample to a lower rate, shorten the graph's windows, "
        "or run it with more memory."
    )
    if _duration(stages) < math.inf:
        raise InputError(f"{given.origin}: {problem}")
    warn(f"{given.origin}: unless it ends soon, {problem}")


def has_ample_memory(stages: Sequence[Stage]) -> bool:
    """Whether the run can afford to have several windows solved at once."""
    allowance, wanted = memory_allowance(), AMPLE * peak_bytes(stages)
    return _needed(wanted, allowance) <= allowance.limit if allowance else wanted <= ASSUMED_BYTES


def _needed(peak: float, allowance: Allowance) -> float:
    """A light graph may never load the libraries, so they count for a quarter of its peak at most."""
    loaded = LOADED_ADDRESS_SPACE if allowance.virtual else LOADED_BYTES
    return allowance.used + peak + min(max(0, loaded - allowance.used), peak / 4)


def peak_bytes(stages: Sequence[Stage]) -> float:
    """Of the arrays of a run. Python and its libraries come on top."""
    duration = _duration(stages)
    nearest, furthest, rates = np.reshape([*_spans(stages)], (-1, 3)).T
    end = min(duration, 2 * furthest.max(initial=0))  # a longer recording holds no more
    demands = [_demands(stage, end) for stage in stages]
    starts, windows, taken, given, working = np.reshape(demands, (-1, 5)).T
    moments = (starts + np.linspace(windows, end, 5))[..., None]
    held = (np.clip(moments - nearest, 0, end) - np.clip(moments - furthest, 0, end)) @ rates
    # A window's packets are joined into a copy, and the result takes their place. If more is to come,
    # the window is copied again while the result is there.
    copies = np.where(duration > windows, taken + given, np.maximum(taken, given))
    peak = float((held.max(axis=0) + copies + working).max(initial=0))
    return peak + sum(stage.node.flowbss_held_bytes for stage in stages)


def _demands(stage: Stage, end: float) -> tuple[float, ...]:
    """A node's delay and window in seconds, and the bytes that it takes, gives and works in for a window."""
    node, window = stage.node, min(end, _window(stage))
    taken, given = (window * _rate(ports) for ports in (stage.queues, stage.outlets))
    return node.input_delay, window, taken, given, node.flowbss_working_bytes


def _spans(stages: Sequence[Stage]) -> Iterator[tuple[float, float, float]]:
    """For all that holds a stream: the delays between which it does, and the bytes of a second."""
    readers = {queue: stage.node.input_delay for stage in stages for queue in stage.queues if queue.aligned}
    for stage in stages:
        start = stage.node.input_delay
        yield start, start + _window(stage), _rate(stage.queues)
        for outlet in stage.outlets:  # its queues share their packets, so only the longest counts
            last = max((readers.get(queue, stage.delay) for queue in outlet.queues), default=stage.delay)
            yield stage.delay, last, _rate([outlet])


def _window(stage: Stage) -> float:
    """A node that is switched off has no latency, and keeps nothing."""
    return stage.node.flowbss_window if stage.delay > stage.node.input_delay else 0


def _rate(ports: Sequence[Queue | Outlet]) -> float:
    formats = [port.format for port in ports]
    return sum(math.prod(each.shape) * np.dtype(each.dtype).itemsize / each.seconds(1) for each in formats)


def _duration(stages: Sequence[Stage]) -> float:
    return max((stage.node.expected_duration or math.inf for stage in stages if not stage.queues), default=0)
