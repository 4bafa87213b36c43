"""Reading sound between its samples, at nearly its own rate."""

import numpy as np

from flowbss.arrays import Array
from flowbss.kernels.compiler import kernel


@kernel
def interpolate(audio: Array, positions: Array, origin: int, filters: Array, result: Array) -> None:
    """Add `audio` at `positions` to `result`. A filter's first tap is at floor(position) - `origin`.

    `filters` is (phase + 1, tap), and is interpolated linearly. The phase changes slowly, so runs of samples
    share two filters, and the inner loop is over samples, where it can be vectorised.
    """
    phases, taps = filters.shape[0] - 1, filters.shape[1]
    blend = np.empty(512, np.float32)
    start = 0
    while start < len(positions):
        step = int(np.floor(positions[start] * phases))
        count = 0
        while count < len(blend) and start + count < len(positions):
            share = positions[start + count] * phases - (step + count * phases)
            if count and not 0 <= share < 1:
                break
            blend[count] = share
            count += 1
        first, phase = step // phases - origin, step % phases
        for channel in range(len(audio)):
            y = result[channel, start : start + count]
            for tap in range(0, taps, 2):
                a, b = filters[phase, tap], filters[phase, tap + 1]
                da, db = filters[phase + 1, tap] - a, filters[phase + 1, tap + 1] - b
                x, z = audio[channel, first + tap :], audio[channel, first + tap + 1 :]
                for n in range(count):
                    y[n] += (a + blend[n] * da) * x[n] + (b + blend[n] * db) * z[n]
        start += count
