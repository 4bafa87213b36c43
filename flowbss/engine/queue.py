"""The items that wait on a link."""

from collections import deque
from collections.abc import Callable

import numpy as np

from flowbss.arrays import Array
from flowbss.engine.formats import Format


class Queue:
    """Packets join at the back and leave in runs of any length. Streams have no gaps, so the position of
    the first waiting item fixes that of every packet."""

    def __init__(self, format: Format, aligned: bool) -> None:
        self.format, self.aligned = format, aligned
        self.watchers: list[Callable[[Array], None]] = []
        self.position = 0
        self.waiting = 0
        self.ended = False
        self._packets: deque[Array] = deque()

    @property
    def first_packet(self) -> int:
        """The items that can be taken without a copy."""
        return self._packets[0].shape[-1] if self._packets else 0

    def put(self, packet: Array) -> None:
        self._packets.append(packet)
        for watcher in self.watchers:
            watcher(packet)
        self.waiting += packet.shape[-1]

    def take(self, count: int) -> Array:
        """The next `count` items; silence where the stream has ended sooner than the others."""
        if not count:
            return np.empty((*self.format.shape, 0), self.format.dtype)
        if count > self.waiting:
            self.put(np.zeros((*self.format.shape, count - self.waiting), self.format.dtype))
        self.position += count
        self.waiting -= count
        parts = []
        while count > 0:
            parts.append(self._packets.popleft())
            count -= parts[-1].shape[-1]
        if count:
            self._packets.appendleft(parts[-1][..., count:])
            parts[-1] = parts[-1][..., :count]
        return parts[0] if len(parts) == 1 else np.concatenate(parts, axis=-1)
