"""Letting a slow node work on a thread of its own, while the sweep goes on with the others."""

import contextvars
from collections import deque
from collections.abc import Callable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from threading import Semaphore
from typing import Any


class Background:
    """Makes a node's calls in order, and gives their results in order.

    `room` is how many items may wait for it. `slots` are shared by a graph's nodes, so that no more of them
    work, and take memory, than there are threads.
    """

    def __init__(self, room: int, slots: Semaphore) -> None:
        self._room, self._slots = room, slots
        self._thread = ThreadPoolExecutor(1, "flowbss-node")
        self._calls: deque[tuple[Future[Any], int]] = deque()

    def submit(self, items: int, work: Callable[[], Any]) -> None:
        def in_a_slot() -> Any:
            with self._slots:
                return work()

        self._calls.append((self._thread.submit(contextvars.copy_context().run, in_a_slot), items))

    def results(self, of_all: bool = False) -> Iterator[Any]:
        """Those that are ready. It waits for more while the room is overfull, or if all are wanted."""
        calls = self._calls
        while calls and (of_all or calls[0][0].done() or sum(items for _, items in calls) > self._room):
            yield calls.popleft()[0].result()

    def close(self) -> None:
        self._thread.shutdown(cancel_futures=True)
