"""Float32 arrays that start on a cache line, so that no run of lanes straddles two.

NumPy's and numba's own may start in the middle of one, and numba compiles `np.empty` anew for each use.
"""

import math
from typing import Any

import numpy as np
from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic

from flowbss.arrays import Array

LINE, FLOAT = 64, 4  # bytes


def aligned(shape: tuple[int, ...]) -> Array:
    """An empty array, made in Python."""
    spare = np.empty(math.prod(shape) + LINE // FLOAT, np.float32)
    start = -spare.ctypes.data % LINE // FLOAT
    return spare[start : start + math.prod(shape)].reshape(shape)


@intrinsic
def room(typing: Any, shape: Any) -> Any:
    """An empty array, made in a kernel."""
    kind = types.Array(types.float32, len(shape), "C")

    def lower(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        given = zip(cgutils.unpack_tuple(builder, values[0]), shape, strict=True)
        lengths = [context.cast(builder, value, each, types.intp) for value, each in given]
        steps = [cgutils.intp_t(FLOAT)]
        for length in reversed(lengths):
            steps.insert(0, builder.mul(steps[0], length))
        memory = context.nrt.meminfo_alloc_aligned(builder, steps[0], LINE)
        data = builder.bitcast(context.nrt.meminfo_data(builder, memory), ir.FloatType().as_pointer())
        array = context.make_array(kind)(context, builder)
        context.populate_array(
            array, data=data, shape=lengths, strides=steps[1:], itemsize=FLOAT, meminfo=memory
        )
        return array._getvalue()

    return kind(shape), lower


@intrinsic
def clear(typing: Any, array: Any) -> Any:
    """Fill a contiguous array with zeros, in a kernel."""

    def lower(context: Any, builder: Any, signature: Any, values: Any) -> None:
        made = context.make_array(array)(context, builder, values[0])
        cgutils.memset(builder, made.data, builder.mul(made.nitems, made.itemsize), 0)

    return (types.void(array), lower) if array.layout == "C" else None
