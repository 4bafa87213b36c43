import math
import warnings
from collections.abc import Callable
from functools import partial
from typing import ClassVar

import numpy as np

from flowbss.arrays import Array
from flowbss.engine.faults import ParameterError
from flowbss.engine.formats import Format
from flowbss.engine.node import Node
from flowbss.numerics.windows import Windows

from .memory import require_window_room

FEWEST_ITEMS = 4


class Windowed(Node):
    """The base of nodes that work on seconds of signal at a time. Call `plan` in `negotiate`."""

    mends: ClassVar[bool] = False
    """Whether it mends a flaw of its one input, and passes a recording that has none on unchanged."""

    def plan(self, given: Format, parameter: str, history: float = 0, copies: int = 1) -> None:
        """`parameter` holds the window in seconds. Each is solved with `history` windows of the past.

        A method that works on several arrays as large as its window counts them as `copies`.
        """
        self._given, self._seconds = given, getattr(self, parameter)
        self._size = given.items(self._seconds)
        self._history = round(history * self._size)
        if self._size < FEWEST_ITEMS:
            raise ParameterError(parameter, f"holds {self._size} frames, too few to learn from")
        require_window_room(given, copies * (self._size + self._history), parameter)
        self._overlap = min(self._size, max(self._size // 10, math.ceil(given.length / given.hop)))
        self.flowbss_window = given.seconds(self._history + self._size + self._overlap)
        filled = given.items(min(self.flowbss_window, self.expected_duration or math.inf))
        self._window_bytes = filled * math.prod(given.shape) * np.dtype(given.dtype).itemsize
        self.flowbss_working_bytes = (copies - 1) * self._window_bytes  # the engine counts the first

    def solver(self) -> Callable[..., Array]:
        """A function from one window of each input to as many items of output. Heavy imports belong here."""
        raise NotImplementedError

    def latency(self) -> float:
        """One window, and a tenth more for the fade into the next."""
        return self._given.seconds(self._size + self._overlap)

    def warm_up(self) -> None:
        """Solve some noise, so that the kernels are compiled before a device opens."""
        rng, items = np.random.default_rng(0), min(self._size, self._given.items(2))
        shapes = [((*each.shape, items), each.dtype) for each in self.input_formats]
        with warnings.catch_warnings(action="ignore"):
            self.solver()(*(rng.normal(size=shape).astype(dtype) for shape, dtype in shapes))

    def open(self) -> None:
        if self.pace == "device":
            self.warm_up()
        size = self._seconds / self._given.seconds(1)
        expected = self._given.items(self.expected_duration or 0)
        solve = partial(self._mend, self.solver()) if self.mends else self.solver()
        self._windows = Windows(solve, size, self._overlap, self._history, expected)
        self.flowbss_changed_nothing = self.mends

    def _mend(self, solve: Callable[..., Array], *windows: Array) -> Array:
        result = solve(*windows)
        self.flowbss_changed_nothing = self.flowbss_changed_nothing and np.array_equal(result, windows[0])
        return result

    def process(self, *blocks: Array) -> Array | None:
        return self._windows.push(*blocks)

    def flush(self) -> Array | None:
        rest = self._windows.flush()
        del self._windows  # the nodes downstream have their last windows yet to solve
        return rest
