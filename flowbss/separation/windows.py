"""Running a method that needs seconds of signal on a stream of any length."""

from collections.abc import Callable

import numpy as np

from flowbss.arrays import Array


class Windows:
    """Cuts streams into overlapping windows, has each solved, and cross-fades the results.

    Window k gives the items from k × size on. It is solved with up to `history` earlier items, and with
    `overlap` later ones, over which it fades into the next. A short last window reaches further back, so
    that it learns from as much as the others. `solve(*windows)` returns one item for each that it is given.
    Knowing the `expected` number of items saves keeping a window for that reach all along.
    """

    def __init__(
        self, solve: Callable[..., Array], size: float, overlap: int, history: int = 0, expected: int = 0
    ) -> None:
        self._solve = solve
        self._exact_size, self._overlap, self._history = size, min(overlap, int(size)), history
        self._solved, self._expected = 0, expected
        self._blocks: list[tuple[Array, ...]] = []
        self._held = 0  # items in the blocks
        self._given = 0  # of those, how many are already in the output
        self._tail: Array | None = None

    @property
    def _size(self) -> int:
        """Rounded window by window, so that nodes with different frames keep their seams together."""
        return round((self._solved + 1) * self._exact_size) - round(self._solved * self._exact_size)

    def push(self, *blocks: Array) -> Array | None:
        self._blocks.append(blocks)
        self._held += blocks[0].shape[-1]
        results = []
        while self._held - self._given >= self._size + self._overlap:
            result = self._solve_up_to(self._given + self._size + self._overlap)
            results.append(result[..., : self._size])
            self._tail = result[..., self._size :].copy(order="K")
            self._given += self._size
            self._solved += 1
            far_from_end = (self._solved + 1) * self._exact_size + self._overlap + 1 < self._expected
            self._forget(max(0, self._given - self._history - (0 if far_from_end else self._size)))
        return np.concatenate(results, axis=-1) if len(results) > 1 else results[0] if results else None

    def flush(self) -> Array | None:
        if self._held - self._given == (0 if self._tail is None else self._overlap):
            return self._tail
        return self._solve_up_to(self._held)

    def _solve_up_to(self, stop: int) -> Array:
        start = max(0, stop - self._overlap - self._size - self._history)
        streams = tuple(np.concatenate(parts, axis=-1) for parts in zip(*self._blocks, strict=True))
        self._blocks = [streams]
        result = self._solve(*(stream[..., start:stop] for stream in streams))[..., self._given - start :]
        if self._tail is not None:
            rise = np.sin(np.pi / 2 * (np.arange(self._overlap, dtype=np.float32) + 0.5) / self._overlap) ** 2
            result[..., : self._overlap] = self._tail + rise * (result[..., : self._overlap] - self._tail)
        return result

    def _forget(self, count: int) -> None:
        self._blocks = [tuple(stream[..., count:].copy(order="K") for stream in self._blocks[0])]
        self._held -= count
        self._given -= count
