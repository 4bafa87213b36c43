"""Running a method that needs seconds of signal on a stream of any length."""

from collections.abc import Callable, Iterable

import numpy as np

from flowbss.arrays import Array, has_sound
from flowbss.numerics.digital_silence import silent_runs, solve_without_silence, without


class Windows:
    """Cuts streams into overlapping windows, has each solved, and cross-fades the results.

    Window k gives the items (samples or frames) from k × size on. It is solved with up to `history` earlier
    items, and with `overlap` later ones, over which it fades into the next. `solve(*windows)` returns one
    item for each that it is given.

    A short last window reaches further back, so that it learns from as much as the others. If the `expected`
    number of items is given, the past that this needs is kept only near the end.

    Long digital silence in the first stream is cut out of a window before it is solved. A window that would
    begin with it begins at the next sound instead, so that it has enough sound to learn from.
    """

    def __init__(
        self, solve: Callable[..., Array], size: float, overlap: int, history: int = 0, expected: int = 0
    ) -> None:
        self._solve = solve
        self._exact_size, self._overlap, self._history = size, min(overlap, int(size)), history
        self._shortest_gap = max(2, self._overlap // 3)
        self._solved, self._expected = 0, expected  # less the silence that was skipped
        self._blocks: list[tuple[Array, ...]] = []
        self._held = 0  # items in the blocks
        self._given = 0  # of those, how many are already in the output
        self._tail: Array | None = None

    @property
    def _size(self) -> int:
        """Rounded window by window, so that window boundaries agree between nodes with different hops."""
        return round((self._solved + 1) * self._exact_size) - round(self._solved * self._exact_size)

    def push(self, *blocks: Array) -> Array | None:
        self._blocks.append(blocks)
        self._held += blocks[0].shape[-1]
        results = []
        while self._held - self._given >= self._size + self._overlap:
            stop = self._given + self._size + self._overlap
            if (silence := self._skip_silence(stop)) is not None:
                results.append(silence)
                continue
            result = self._solve_up_to(stop)
            results.append(result[..., : self._size])
            self._tail = result[..., self._size :].copy(order="K")
            self._given += self._size
            self._solved += 1
            far_from_end = (self._solved + 1) * self._exact_size + self._overlap + 1 < self._expected
            sounding = has_sound(self._streams()[0][..., self._given : stop])  # or the end may follow silence
            look_back = 0 if far_from_end and sounding else self._size
            self._forget(max(0, self._given - self._history - look_back))
        return _joined(results)

    def flush(self) -> Array | None:
        if self._held - self._given == (0 if self._tail is None else self._overlap):
            return self._tail
        silence = self._skip_silence(self._held)
        return _joined([silence, self._solve_up_to(self._held) if self._held > self._given else None])

    def _streams(self) -> tuple[Array, ...]:
        """All held blocks, joined into one writable array for each stream."""
        if len(self._blocks) > 1 or not self._blocks[0][0].flags.writeable:
            self._blocks = [
                tuple(np.concatenate(parts, axis=-1) for parts in zip(*self._blocks, strict=True))
            ]
        return self._blocks[0]

    def _skip_silence(self, stop: int) -> Array | None:
        """The result for the silence with which the next window would begin, if that is long."""
        streams = self._streams()
        silent = silent_runs(streams[0][..., :stop], self._shortest_gap)
        count = int(np.append(silent[self._given :], False).argmin())
        if count < max(1, self._overlap):
            return None
        stop = self._given + count
        result = self._faded(self._solve(*(stream[..., self._given : stop] for stream in streams)))
        dropped = np.pad(silent[:stop], (0, self._held - stop))
        self._blocks, self._tail = [tuple(without(stream, dropped) for stream in streams)], None
        self._given = int(np.count_nonzero(~silent[:stop]))
        self._held -= stop - self._given
        self._expected -= count
        return result

    def _solve_up_to(self, stop: int) -> Array:
        start = max(0, stop - self._overlap - self._size - self._history)
        windows = [stream[..., start:stop] for stream in self._streams()]
        silent = silent_runs(windows[0], self._shortest_gap)
        worth_cutting = np.count_nonzero(~silent) > self._overlap
        result = (
            solve_without_silence(silent, self._solve, *windows) if worth_cutting else self._solve(*windows)
        )
        return self._faded(result[..., self._given - start :])

    def _faded(self, result: Array) -> Array:
        if self._tail is not None:
            rise = np.sin(np.pi / 2 * (np.arange(self._overlap, dtype=np.float32) + 0.5) / self._overlap) ** 2
            result[..., : self._overlap] = self._tail + rise * (result[..., : self._overlap] - self._tail)
        return result

    def _forget(self, count: int) -> None:
        kept = [stream[..., count:] for stream in self._blocks[0]]
        if 4 * count > self._held:  # or a copy would free little
            kept = [stream.copy(order="K") for stream in kept]
        self._blocks = [tuple(kept)]
        self._held -= count
        self._given -= count


def _joined(results: Iterable[Array | None]) -> Array | None:
    found = [each for each in results if each is not None]
    return np.concatenate(found, axis=-1) if len(found) > 1 else found[0] if found else None
