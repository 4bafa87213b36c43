"""Every measure of a separation, under one assignment of its estimates to the references."""

import numpy as np

from flowbss.arrays import Array
from flowbss.metrics.bss_eval import bss_eval
from flowbss.metrics.cosines import decibels
from flowbss.metrics.distance import distance
from flowbss.numerics.assignment import best_order


def scores(cosines: Array) -> tuple[Array, dict[str, Array]]:
    """Each reference's estimate, and its measures by name. The assignment has the best mean SIR.

    The signals of these `Correlations.cosines()` are the references, as many estimates, and perhaps a
    microphone, over which the gains are then given.
    """
    count = len(cosines)
    undelayed = np.abs(cosines[:, count:, 0]).clip(0, 1)
    pairs = bss_eval(cosines)._asdict() | {"si_sdr": decibels(undelayed**2), "d": distance(undelayed)}
    order = best_order(pairs["sir"][:, :count])
    measures = {name: values[np.arange(count), order] for name, values in pairs.items()}
    if undelayed.shape[1] > count:
        measures |= {f"{name}_gain": measures[name] - pairs[name][:, count] for name in ("sdr", "si_sdr")}
    return order, measures
