"""A worker's line to the server: JSON lines on its standard input and output."""

import json
import os
import queue
import sys
import threading
from collections.abc import Callable
from contextlib import suppress
from typing import Any

MOST_WAITING = 50  # messages, beyond which those that a later one outdates are dropped


class Line:
    """The run never waits for the server. Whatever a node prints goes to standard error."""

    def __init__(self) -> None:
        self._incoming, self._outgoing = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb", buffering=0)
        os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
        os.dup2(2, 1)
        sys.stdout = sys.stderr
        self._waiting: queue.Queue[bytes] = queue.Queue()
        threading.Thread(target=self._write, daemon=True).start()

    def first(self) -> bytes:
        return self._incoming.readline()

    def listen(self, obey: Callable[[dict[str, Any]], None]) -> None:
        """If the server goes away, that counts as the order to stop."""

        def read() -> None:
            with suppress(OSError, ValueError):
                for line in self._incoming:
                    obey(json.loads(line))
            obey({"stop": True})

        threading.Thread(target=read, daemon=True).start()

    def send(self, **message: Any) -> None:
        self._waiting.put(json.dumps(message, allow_nan=False).encode() + b"\n")

    def offer(self, **message: Any) -> None:
        if self._waiting.qsize() < MOST_WAITING:
            self.send(**message)

    def _write(self) -> None:
        while True:
            data = memoryview(self._waiting.get())
            with suppress(OSError):
                while data:
                    data = data[self._outgoing.write(data) :]
            self._waiting.task_done()

    def drain(self) -> None:
        self._waiting.join()
