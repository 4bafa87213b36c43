"""The matrix products of NMF. BLAS would spend much of its time rearranging factors as thin as these.

Values for each point are float32 (block, band, lane), with sixteen frames in a block. The templates are
(component, band), and the activations (block, component, lane). Callers pad all of them with zeros.
"""

from typing import Any

from flowbss.arrays import Array
from flowbss.kernels.compiler import kernel
from flowbss.kernels.lanes import LANES, load, spread, store, total

ROWS = 5  # whose sums fit the registers together; bands and components come in multiples of it
TINY = 1e-18  # under the model, so that the padding divides to zero


@kernel
def _five_rows(left: Array, row: int, right: Array) -> Any:
    """Of left @ right, from `row` on. `right` is (inner, lane)."""
    a = b = c = d = e = spread(0)
    for j in range(len(right)):
        lanes = load(right, (j,))
        a += lanes * spread(left[row, j])
        b += lanes * spread(left[row + 1, j])
        c += lanes * spread(left[row + 2, j])
        d += lanes * spread(left[row + 3, j])
        e += lanes * spread(left[row + 4, j])
    return a, b, c, d, e


@kernel
def _multiply(left: Array, right: Array, place: int, out: Array) -> None:
    """out[:, place : place + LANES] = left @ right."""
    for row in range(0, len(left), ROWS):
        for k, lanes in enumerate(_five_rows(left, row, right)):
            store(out, (row + k, place), lanes)


@kernel
def over_bands(
    levels: Array,
    w: Array,
    transposed: Array,
    h: Array,
    beta: int,
    kept: Array,
    out: Array,
    first: int,
    last: int,
) -> None:
    """The sums over bands for the update of the activations: out = w @ kept, (1 or 2, component, frame).

    With the model M = wᵀ h, it first writes kept[0] = levels M^(β−2), and for β = 0 also kept[1] = 1 / M. For
    β = 2, pass the levels themselves as `kept`. `transposed` is wᵀ.
    """
    for block in range(first, last):
        for row in range(0, len(transposed) if beta < 2 else 0, ROWS):
            for j, model in enumerate(_five_rows(transposed, row, h[block])):
                level, model = load(levels, (block, row + j)), model + spread(TINY)
                if beta == 1:
                    store(kept, (0, block, row + j), level / model)
                else:
                    inverse = spread(1) / model
                    store(kept, (0, block, row + j), level * inverse * inverse)
                    store(kept, (1, block, row + j), inverse)
        for n in range(len(kept)):
            _multiply(w, kept[n, block], block * LANES, out[n])


@kernel
def over_frames(values: Array, h: Array, out: Array, first: int, last: int) -> None:
    """out = h @ valuesᵀ, (component, band), for the bands from ROWS × first to ROWS × last."""
    for row in range(ROWS * first, ROWS * last, ROWS):
        for k in range(len(out)):
            a = b = c = d = e = spread(0)
            for block in range(len(values)):
                lanes = load(h, (block, k))
                a += lanes * load(values, (block, row))
                b += lanes * load(values, (block, row + 1))
                c += lanes * load(values, (block, row + 2))
                d += lanes * load(values, (block, row + 3))
                e += lanes * load(values, (block, row + 4))
            for j, lanes in enumerate((a, b, c, d, e)):
                out[k, row + j] = total(lanes)
