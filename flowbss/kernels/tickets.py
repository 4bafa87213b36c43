"""A lock-free work queue by which the threads of a `flowbss.threads.Crew` divide one round of work.

`tickets` holds three counters: the parts taken, the parts done, and the parts in all. Threads spin on them
and never sleep.
"""

from typing import Any

import numpy as np
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic

from flowbss.arrays import Array
from flowbss.kernels.compiler import kernel

TAKEN, DONE, PARTS = range(3)
START: Any = np.int64(-1)  # not a literal, for which numba would compile `next_part` once more
PATIENCE = 300_000  # polls before an idle thread returns: about a millisecond


def _atomic(operation: str) -> Any:
    """A function (tickets, index, number) that changes one entry indivisibly and gives its old value."""

    def lower(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        array = context.make_array(signature.args[0])(context, builder, values[0])
        return builder.atomic_rmw(
            operation, cgutils.gep(builder, array.data, values[1]), values[2], "seq_cst"
        )

    return intrinsic(
        lambda typing, array, index, number: (types.int64(array, types.intp, types.int64), lower)
    )


_add, _set = _atomic("add"), _atomic("xchg")


@kernel
def next_part(tickets: Array, finished: int, leads: bool) -> int:
    """Report the part just `finished`, or START, and take another. Negative when it is time to return."""
    if finished != START:
        _add(tickets, DONE, 1)
    elif leads:
        _set(tickets, DONE, 0)
        _set(tickets, TAKEN, 0)
    for _ in range(PATIENCE):
        part = _add(tickets, TAKEN, 1)
        if part < tickets[PARTS]:
            return part
        if leads:
            while _add(tickets, DONE, 0) < tickets[PARTS]:
                pass
            break
    return -1
