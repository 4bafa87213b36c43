"""A node at work: its queues, its clock, and the checks on what it gives."""

import math
import time
from collections.abc import Callable, Iterator
from fractions import Fraction
from functools import partial
from threading import Semaphore
from typing import Any

import numpy as np

from flowbss.arrays import Array
from flowbss.engine.background import Background
from flowbss.engine.faults import node_failure
from flowbss.engine.formats import Format
from flowbss.engine.node import Node, Survey
from flowbss.engine.queue import Queue
from flowbss.errors import FlowbssError

LONGEST_PACKET = 3 << 16  # samples; whole windows would take far more memory on their way down a graph
SHORTEST_PACKET = 1 << 13  # shorter ones that wait together are joined; longer ones are not worth copying


def _portion(queue: Queue) -> int:
    hop = queue.format.hop
    return math.ceil(min(LONGEST_PACKET / hop, max(SHORTEST_PACKET / hop, queue.first_packet)))


class Outlet:
    """An output port. It holds samples to the recording's length, so no node has to know that length."""

    def __init__(self, name: str, format: Format) -> None:
        self.name, self.format = name, format
        self.queues: list[Queue] = []
        self.position = 0
        self.length: int | None = None

    def send(self, block: Array) -> None:
        packet = block.astype(self.format.dtype, copy=False)
        packet = packet[..., : None if self.length is None else max(0, self.length - self.position)]
        packet.flags.writeable = False  # every branch gets the same memory
        self.position += packet.shape[-1]
        if packet.shape[-1]:
            for queue in self.queues:
                queue.put(packet)

    def end(self) -> None:
        if self.length is not None and self.position < self.length:
            self.send(np.zeros((*self.format.shape, self.length - self.position)))
        for queue in self.queues:
            queue.ended = True


class Stage:
    WINDOWS_OF_ROOM = 1
    """How many may wait for a node that works in the background."""

    def __init__(
        self,
        name: str,
        node: Node,
        outlets: list[Outlet],
        feeders: dict[str, tuple["Stage", Outlet]],
        slots: Semaphore | None = None,
    ) -> None:
        """With `slots`, a node that can do so works in the background."""
        self.name, self.node, self.outlets = name, node, outlets
        self.upstream = [stage for stage, _ in feeders.values()]
        self.queues = [
            Queue(outlet.format, port not in node.unaligned) for port, (_, outlet) in feeders.items()
        ]
        for (_, outlet), queue in zip(feeders.values(), self.queues, strict=True):
            outlet.queues.append(queue)
        self._aligned = [queue for queue in self.queues if queue.aligned]
        self._awaited = [
            queue for port, queue in zip(feeders, self.queues, strict=True) if port in node.flowbss_awaited
        ]
        node.input_formats = [queue.format for queue in self.queues]
        unheeded = node.unaligned - node.flowbss_awaited
        delays = [stage.delay for port, (stage, _) in feeders.items() if port not in unheeded]
        node.input_delay = max(delays, default=0.0)
        self.duration: Fraction | None = None
        self.ended = False
        self._rest: Iterator[Any] | None = None
        """What is still to come from a `flush` that gave an iterator."""
        self.busy = 0.0
        """Seconds spent in the node."""
        self.delay: float = self.call(lambda: node.input_delay + self._latency())
        """How far the output may lag behind the sources, in seconds."""
        self._background: Background | None = None
        is_long = node.pace == "file" and (node.expected_duration or 0) > 2 * node.flowbss_window
        if slots and node.flowbss_in_background and is_long:
            room = self.WINDOWS_OF_ROOM * node.flowbss_window
            self._background = Background(self._aligned[0].format.items(room), slots)
            self.delay += room

    def _latency(self) -> float:
        return self.node.latency()

    def open(self) -> None:
        self.call(self.node.open)

    def close(self) -> None:
        if self._background:
            self._background.close()
        self._close()

    def _close(self) -> None:
        self.call(self.node.close)

    def call(self, method: Callable[..., Any], *arguments: Any) -> Any:
        start = time.perf_counter()
        try:
            return method(*arguments)
        except (FlowbssError, MemoryError):  # neither is a fault of the node
            raise
        except Exception as error:
            raise node_failure(self.name, self.node, error) from error
        finally:
            self.busy += time.perf_counter() - start

    def advance(self) -> bool:
        """Process the span that every input has, and flush once all have ended. True if more is left."""
        if self._rest is not None:
            return self._drain(self._rest)
        aligned = self._aligned
        running = [queue.waiting for queue in aligned if not queue.ended]
        ready = min(running) if running else max(queue.waiting for queue in aligned)
        if count := ready and min(ready, *map(_portion, aligned)):
            self._hand_over(self._take(count))
        self._collect()
        if count == ready and not running and all(queue.ended for queue in self._awaited):
            if any(queue.waiting for queue in self._awaited):
                self._hand_over(self._take(0))
            self._collect(of_all=True)
            self.end()
        return count < ready or self._rest is not None

    def _take(self, count: int) -> list[Array]:
        return [queue.take(count if queue.aligned else queue.waiting) for queue in self.queues]

    def _hand_over(self, blocks: list[Array]) -> None:
        if self._background:
            self._background.submit(blocks[0].shape[-1], partial(self._process, blocks))
        else:
            self.send(self._process(blocks))

    def _collect(self, of_all: bool = False) -> None:
        for result in self._background.results(of_all) if self._background else ():
            self.send(result)

    def _process(self, blocks: list[Array]) -> Any:
        return self.call(self.node.process, *blocks)

    def send(self, result: Any) -> None:
        if result is None:
            return
        several = len(self.outlets) > 1
        if several and not (isinstance(result, tuple) and len(result) == len(self.outlets)):
            raise self._misdeed(f"something other than a tuple for its {len(self.outlets)} outputs")
        for outlet, block in zip(self.outlets, result if several else [result], strict=False):
            if block is None:
                continue
            if not isinstance(block, np.ndarray) or block.shape[:-1] != outlet.format.shape:
                expected = ", ".join(map(str, outlet.format.shape))
                found = getattr(block, "shape", type(block))
                raise self._misdeed(f"{found} where its format says ({expected}, time)")
            if not np.can_cast(block.dtype, outlet.format.dtype, "same_kind"):
                raise self._misdeed(f"{block.dtype} where its format says {np.dtype(outlet.format.dtype)}")
            outlet.send(block)

    def _misdeed(self, given: str) -> FlowbssError:
        return FlowbssError(f"{self.name} ({type(self.node).__name__}) gave {given}")

    def limit(self, duration: Fraction) -> None:
        self.duration, self.node.duration = duration, float(duration)
        for outlet in self.outlets:
            outlet.length = outlet.format.exact_items(duration)

    def end(self) -> None:
        held = self.call(self.node.flush)
        if isinstance(held, Iterator):
            self._rest = held
        else:
            self.send(held)
            self._end_outlets()

    def _drain(self, rest: Iterator[Any]) -> bool:
        """One block for each sweep, so that the nodes downstream use it up before the next is made."""
        if (block := self.call(next, rest, None)) is None:
            self._end_outlets()
        self.send(block)
        return not self.ended

    def _end_outlets(self) -> None:
        for outlet in self.outlets:
            for queue in self._aligned[:1]:
                in_step = Format.timing(outlet.format) == Format.timing(queue.format)
                if in_step and outlet.position < queue.position and not self.node.flowbss_cut:
                    raise self._misdeed(
                        f"{outlet.position} samples or frames for the {queue.position} that it took; "
                        "process should return each block, or flush what was held back"
                    )
            outlet.end()
        self.ended = True


class BypassStage(Stage):
    """A node that changed nothing in an earlier pass over the same sound, and so is not asked again."""

    def _latency(self) -> float:
        return 0.0

    def open(self) -> None:
        """The node stays closed."""

    _close = open

    def _process(self, blocks: list[Array]) -> Array:
        return blocks[0]

    def end(self) -> None:
        self._end_outlets()


class SurveyStage(Stage):
    """A Survey node in the pass in which it looks at the recording, and gives nothing."""

    WINDOWS_OF_ROOM = 2  # no other node waits for it

    node: Survey

    def _latency(self) -> float:
        return 0.0

    def open(self) -> None:
        self.call(self.node.begin_survey)

    def _close(self) -> None:
        """The node was not opened."""

    def _process(self, blocks: list[Array]) -> None:
        self.call(self.node.survey, *blocks)

    def end(self) -> None:
        self.call(self.node.conclude)
        self.ended = True
