"""A graph inside a program's own audio loop."""

from contextlib import ExitStack
from pathlib import Path
from typing import Any, Self

import numpy as np
from numpy.typing import ArrayLike

from flowbss.arrays import Audio
from flowbss.engine.graph import Graph, read_graph, schedule
from flowbss.errors import FlowbssError
from flowbss.io.readers import PushedReader


class Stream:
    """Push (channel, sample) blocks of any size, and get (source, sample) blocks back.

    Joined together, they are what the graph gives for the whole signal. Use it in a `with` block.
    `args` are the graph's, such as `sources`.
    """

    def __init__(self, rate: int, channels: int, graph: str | Path | Graph = "live", **args: Any) -> None:
        self._reader = PushedReader(rate, channels)
        self._blocks: list[Audio] = []
        graph = graph if isinstance(graph, Graph) else read_graph(graph)
        self._scheduler = schedule(graph, {**args, "input": self._reader, "output": self._blocks.append})
        sink = next(stage for stage in self._scheduler.stages.values() if hasattr(stage.node, "OUTPUT"))
        format = sink.queues[0].format
        shape = (format.channels,) if format.width == 1 else (format.channels // format.width, format.width)
        self._nothing = np.empty((*shape, 0), np.float32)
        self.delay: float = sink.delay
        """The most by which the results lag behind what was pushed, in seconds."""
        self._closing = ExitStack()
        self._closing.enter_context(self._scheduler.opened())
        self._open = True

    def push(self, block: ArrayLike) -> Audio:
        """Gives the samples that are ready, which may be none."""
        if not self._open:
            raise FlowbssError("This stream has ended. Make a new one.")
        self._reader.put(block)
        while self._reader.waiting and self._scheduler.step():  # a source with SECONDS ends by itself
            pass
        return self._collected()

    def finish(self) -> Audio:
        """End the stream, and give the samples that were still held back."""
        try:
            if self._open and self._reader.started:
                while self._scheduler.step():
                    pass
                self._scheduler.finish()
        finally:
            self.close()
        return self._collected()

    def _collected(self) -> Audio:
        found = np.concatenate([self._nothing, *self._blocks], axis=-1)
        self._blocks.clear()
        return found

    def close(self) -> None:
        self._open = False
        self._closing.close()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()
