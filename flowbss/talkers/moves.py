"""The evidence that speech from two places is one person's, who has walked or changed seat."""

import numpy as np
from scipy.ndimage import median_filter

from flowbss.talkers.candidates import Candidate

PRIOR = -1.5  # log odds; most places belong to different people
PER_RETURN = 0.4  # people who converse hand the word back and forth, far oftener than one goes to and fro
AMPLE_VOICE, PER_MISSING_SECOND = 2.0, 2.0  # less speech than this is mostly heard in overlaps
STRAY_FRAMES = 9


def handovers(first: Candidate, second: Candidate) -> int:
    """How often the word passes from one to the other, stray frames aside."""
    owners = np.append(first.leads, second.leads).argsort(kind="stable") < len(first.leads)
    return int(np.count_nonzero(np.diff(median_filter(owners.astype(int), STRAY_FRAMES, mode="nearest"))))


def moved(first: Candidate, second: Candidate) -> float:
    """The log odds. Only the voice speaks for them."""
    missing = max(0.0, AMPLE_VOICE - min(first.voice.seconds, second.voice.seconds))
    returns = max(0, handovers(first, second) - 1)
    return PRIOR + first.voice.evidence(second.voice) - PER_RETURN * returns - PER_MISSING_SECOND * missing
