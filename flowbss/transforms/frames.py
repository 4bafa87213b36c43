"""Cutting a stream into overlapping frames and Fourier transforming them, and the way back.

The signal is padded with zeros at both ends until every sample lies in a full set of frames,
so frame t ends just before sample (t + 1) × hop.
"""

from collections.abc import Callable
from functools import cache

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from flowbss.arrays import Array, Audio, Spectra, has_sound
from flowbss.threads import share

PIECE = 1 << 17  # samples
Piece = tuple[slice, slice]


@cache
def fast_length(length: int) -> int:
    """The nearest even length with no prime factor above 5: an FFT of any other can be ten times slower."""
    odd = [3**threes * 5**fives for threes in range(5) for fives in range(5)]
    return min((part << twos for part in odd for twos in range(1, 32)), key=lambda n: abs(n - length))


def _in_pieces(work: Callable[[Piece], None], shape: tuple[int, ...]) -> None:
    """Over (channel, frame, sample) frames, in pieces that stay in the cache, and on all threads."""
    channels, count, length = shape
    if channels * count * length <= PIECE:
        return work((slice(None), slice(None)))
    step = max(4, PIECE // length // 4 * 4)  # NumPy transforms four frames at a time
    pieces = [
        (slice(row, row + 1), slice(at, at + step)) for row in range(channels) for at in range(0, count, step)
    ]
    return share(lambda first, last: list(map(work, pieces[first:last])), len(pieces))


class Analyser:
    def __init__(self, taper: Array, hop: int, channels: int) -> None:
        self._length, self._hop = len(taper), hop
        self._pending: Audio = np.zeros((channels, len(taper) - hop), np.float32)
        # NumPy stays in single precision only when it has to scale, so have it undo this factor.
        self._taper = (taper * len(taper)).astype(np.float32)

    def push(self, audio: Audio) -> Spectra | None:
        self._pending = np.concatenate([self._pending, audio], axis=1)
        if self._pending.shape[1] < self._length:
            return None
        frames = sliding_window_view(self._pending, self._length, axis=1)[:, :: self._hop]
        self._pending = self._pending[:, frames.shape[1] * self._hop :]
        spectra = np.empty((*frames.shape[:2], self._length // 2 + 1), np.result_type(frames, np.complex64))

        def analyse(piece: Piece) -> None:
            np.fft.rfft(
                np.multiply(frames[piece], self._taper, order="C"), norm="forward", out=spectra[piece]
            )

        _in_pieces(analyse, frames.shape)
        return spectra.swapaxes(1, 2)

    def flush(self) -> Spectra | None:
        return self.push(np.zeros((len(self._pending), self._length - 1), np.float32))


class Synthesiser:
    """Overlap-add with the `dual` window, which covers the end of each frame of `length` samples.

    The output may end with up to a hop of padding.
    """

    def __init__(self, dual: Array, hop: int, channels: int, length: int) -> None:
        self._dual, self._hop, self._length = dual.astype(np.float32), hop, length
        self._open: Array = np.zeros((channels, (len(dual) - 1) // hop, hop), np.float32)
        self._padding = len(dual) - hop

    def push(self, spectra: Spectra) -> Audio:
        hop = self._hop
        channels, _, count = spectra.shape
        frames = np.zeros((channels, count, len(self._dual)), spectra.real.dtype)

        def synthesise(piece: Piece) -> None:
            if has_sound(own := spectra.swapaxes(1, 2)[piece]):  # a talker is mostly silent
                np.multiply(
                    np.fft.irfft(own, self._length)[..., -len(self._dual) :], self._dual, out=frames[piece]
                )

        _in_pieces(synthesise, (channels, count, self._length))
        hops = np.concatenate([self._open, np.zeros((channels, count, hop), np.float32)], axis=1)
        for part in range(self._open.shape[1], -1, -1):  # oldest frame first, however the frames arrive
            piece = frames[:, :, part * hop : (part + 1) * hop]
            hops[:, part : part + count, : piece.shape[2]] += piece
        self._open = hops[:, count:]
        audio = hops[:, :count].reshape(channels, -1)[:, self._padding :]
        self._padding = max(0, self._padding - count * hop)
        return audio
