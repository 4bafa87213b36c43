"""The fallback for a window of a clipped mix in which some of the pan angles are unknown."""

from collections.abc import Callable

import numpy as np

from flowbss.arrays import Array, Audio
from flowbss.declipping.troubles import FEW_DIRECTIONS, NO_DIRECTIONS, Troubles
from flowbss.separation.panned.pan_angles import pan_gains
from flowbss.separation.panned.tracking import PanTracker

ALONE = 0.95  # of the mixture's power: a direction that holds as much is the only source


def at_known_angles(
    mixture: Audio, tracker: PanTracker, separate: Callable[[Array], Audio], troubles: Troubles
) -> Audio:
    """The sources that `separate` finds at the tracked angles, or equal shares of the mixture."""
    known, samples = tracker.angles, mixture.shape[1]
    if len(known) < 2:
        held, whole = (
            np.square(each, dtype=np.float64).sum() for each in (pan_gains(known).T @ mixture, mixture)
        )
        if held < ALONE * whole:
            troubles.add(NO_DIRECTIONS, 0, samples)
            return tracker.equal_shares(mixture)
    if len(known) < len(tracker) and mixture.any():
        troubles.add(FEW_DIRECTIONS, 0, samples)
    return tracker.outputs(separate)
