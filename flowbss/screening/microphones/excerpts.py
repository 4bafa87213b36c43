"""What is kept of a recording to judge its channels by: a few excerpts, and their levels throughout."""

import numpy as np

from flowbss.arrays import Array, Audio, in_blocks

BLOCK, BLOCKS_IN_PIECE = 0.016, 256  # seconds; an excerpt lasts about four
MOST_PIECES, MOST_PIECE_BYTES = 8, 8 << 20


class Excerpts:
    """`add` (channel, sample) blocks of any size. It keeps the loudest piece of each of a few equal parts."""

    def __init__(self, channels: int, rate: int) -> None:
        self.block = round(BLOCK * rate)
        self._piece = self.block * max(
            1, min(BLOCKS_IN_PIECE, MOST_PIECE_BYTES // (4 * channels * self.block))
        )
        self._waiting: list[Audio] = [np.empty((channels, 0), np.float32)]
        self._powers: list[Array] = [np.empty((channels, 0))]
        self._kept: dict[int, tuple[float, Audio]] = {}
        self._pieces, self._part = 0, 1

    def add(self, audio: Audio) -> None:
        self._waiting.append(audio)
        if sum(each.shape[1] for each in self._waiting) >= self._piece:
            joined = np.concatenate(self._waiting, axis=1)
            *pieces, rest = np.split(joined, range(self._piece, joined.shape[1] + 1, self._piece), axis=1)
            self._waiting = [rest]
            for piece in pieces:
                self._take(piece)

    def _take(self, piece: Audio) -> None:
        blocks = in_blocks(piece, self.block)
        steps = np.diff(blocks, axis=2)  # so that neither an offset nor a hum counts for much
        self._powers.append(np.einsum("cbs,cbs->cb", steps, steps, dtype=np.float64))
        loudness = np.log1p(self._powers[-1] * 1e30).sum()  # in logs, or a bang would decide
        self._offer(self._pieces // self._part, float(loudness), piece)
        self._pieces += 1
        if len(self._kept) > MOST_PIECES:
            kept, self._kept, self._part = self._kept, {}, 2 * self._part
            for part, each in kept.items():
                self._offer(part // 2, *each)

    def _offer(self, part: int, loudness: float, piece: Audio) -> None:
        if part not in self._kept or loudness > self._kept[part][0]:
            self._kept[part] = loudness, piece.copy()

    @property
    def joins(self) -> Array:
        """The samples at which the excerpts jump."""
        return self._piece * np.arange(1, len(self._kept) * (self._part > 1))

    def conclude(self) -> tuple[Audio, Array]:
        """The excerpts end to end, and the (channel, block) powers. A short recording is given whole."""
        self._take(np.concatenate(self._waiting, axis=1))
        return np.concatenate([piece for _, piece in self._kept.values()], axis=1), np.hstack(self._powers)
