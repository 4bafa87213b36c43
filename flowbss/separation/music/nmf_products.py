"""The large matrix products of NMF, on levels that are laid out for the kernels."""

from functools import partial

import numpy as np

from flowbss.arrays import Array
from flowbss.kernels import nmf_sums
from flowbss.kernels.lanes import LANES
from flowbss.kernels.nmf_sums import ROWS
from flowbss.kernels.scratch import aligned
from flowbss.threads import share


class Products:
    """With (band, frame) levels V and the model M = wᵀ h, term 0 is V M^(β−2). For β = 0, term 1 is 1 / M."""

    def __init__(self, levels: Array, beta: int) -> None:
        self._beta, (self._bands, self._frames) = beta, levels.shape
        self._levels = _in_blocks(levels)
        self._terms = self._levels[None] if beta == 2 else aligned((2 - beta, *self._levels.shape))

    def over_bands(self, w: Array, h: Array) -> Array:
        """w @ each term, (term, component, frame). The terms are kept."""
        padded = _padded(w, ROWS)
        out = np.empty((len(self._terms), len(padded), self._frames), np.float32)
        arguments = self._levels, padded, padded.T.copy(), _in_blocks(h), self._beta, self._terms, out
        share(partial(nmf_sums.over_bands, *arguments), len(self._levels))
        return out[:, : len(w)]

    def over_frames(self, term: int, h: Array) -> Array:
        """h @ a kept termᵀ, (component, band)."""
        out = np.empty((len(h), self._levels.shape[1]), np.float32)
        share(partial(nmf_sums.over_frames, self._terms[term], _in_blocks(h), out), out.shape[1] // ROWS)
        return out[:, : self._bands]


def _padded(matrix: Array, multiple: int) -> Array:
    """With zeros, to a multiple of ROWS rows and to this multiple of columns."""
    rows, columns = matrix.shape
    padded = np.zeros((rows + -rows % ROWS, columns + -columns % multiple), np.float32)
    padded[:rows, :columns] = matrix
    return padded


def _in_blocks(matrix: Array) -> Array:
    padded = _padded(matrix, LANES)
    blocks = aligned((padded.shape[1] // LANES, len(padded), LANES))
    blocks[...] = padded.reshape(len(padded), -1, LANES).swapaxes(0, 1)
    return blocks
