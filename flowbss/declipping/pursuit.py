"""Basis pursuit in the DCT basis, frame by frame: the linear programs that all ℓ1 methods share."""

from collections.abc import Iterator

import numpy as np
from scipy import sparse
from scipy.fft import dct, idct
from scipy.optimize import LinearConstraint, milp

from flowbss.arrays import Array, Audio
from flowbss.declipping.troubles import ALL_CLIPPED, SOLVER_FAILED, Troubles

Conditions = tuple[Array, Array, Array]


def frames(samples: int, length: int) -> Iterator[slice]:
    return (slice(start, min(start + length, samples)) for start in range(0, samples, length))


def sparsest(mixing: Array, known: Array, signs: Array, conditions: Conditions | None = None) -> Array | None:
    """The sources s with the least ‖DCT s‖₁ for which mixing @ s = known + signs × u; None on a failure.

    There is one u ≥ 0 for each sign that is not 0, row by row. `conditions` (C, low, high) ask that
    low ≤ C u ≤ high. The equations are written between DCT coefficients, where only the u are dense.
    """
    length, (rows, samples) = known.shape[1], np.nonzero(signs)
    coefficients = mixing.shape[1] * length
    pulses = dct(np.eye(length)[samples], norm="ortho") * signs[rows, samples, None]
    places = (rows[:, None] * length + np.arange(length)).ravel()
    unknowns = sparse.csc_array(
        (pulses.ravel(), places, length * np.arange(len(rows) + 1)), shape=(known.size, len(rows))
    )
    mixed = sparse.kron(mixing, sparse.eye_array(length))
    target = dct(known, norm="ortho").ravel()
    constraints = [LinearConstraint(sparse.hstack([mixed, -mixed, -unknowns]), target, target)]
    if conditions:
        matrix, low, high = conditions
        unconcerned = sparse.csc_array((len(matrix), 2 * coefficients))
        constraints.append(LinearConstraint(sparse.hstack([unconcerned, matrix]), low, high))
    # The coefficients are split into positive and negative parts. With no integers, milp is HiGHS's LP.
    costs = np.repeat([1.0, 0.0], [2 * coefficients, len(rows)])
    result = milp(costs, constraints=constraints, options={"presolve": False})
    if not result.success:
        return None
    positive, negative = result.x[: 2 * coefficients].reshape(2, -1, length)
    return idct(positive - negative, norm="ortho")


def pursue(mixing: Array, audio: Audio, clip_mask: Array, length: int, troubles: Troubles) -> Array:
    """The sparsest sources whose mixture has the unclipped samples, and lies beyond the limits elsewhere.

    A frame that cannot be solved gives the least-squares sources of the clipped samples.
    """
    peak = max(float(np.abs(audio).max()), 1e-30)  # HiGHS's tolerances are absolute
    known = audio.astype(np.float64) / peak
    sources = np.linalg.pinv(mixing) @ known
    for frame in frames(audio.shape[1], length):
        if clip_mask[:, frame].all():
            troubles.add(ALL_CLIPPED, frame.start, frame.stop)
        elif clip_mask[:, frame].any() or len(sources) > len(audio):
            found = sparsest(mixing, known[:, frame], clip_mask[:, frame])
            if found is None:
                troubles.add(SOLVER_FAILED, frame.start, frame.stop)
            else:
                sources[:, frame] = found
    return peak * sources


def declip_channels(audio: Audio, clip_mask: Array, length: int, troubles: Troubles) -> Audio:
    """Each channel alone, as the sparsest signal that fits it."""
    found = [pursue(np.eye(1), audio[[k]], clip_mask[[k]], length, troubles)[0] for k in range(len(audio))]
    beyond = np.maximum(clip_mask * (found - audio), 0)
    return np.where(clip_mask, audio + clip_mask * beyond, audio).astype(np.float32)
