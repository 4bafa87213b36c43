"""Finding the channels that a device has made from its own microphones.

Each channel is predicted from the others, bin by bin. A microphone's prediction errs as much in phase as in
level. Gain control and noise suppression change the level alone. A plain beam is predicted exactly.
"""

import numpy as np

from flowbss.arrays import Array
from flowbss.screening.microphones.relations import Relations

GROUP, PATCH = 10, 8  # channels that are judged together; bins that share a gain
PROCESSED, NATURAL = 1.9, 1.6  # the spread of the errors in level, over that in phase
LEAST_SPREAD = 0.1  # nepers; less is rounding
MOST_PROCESSED = 2
EXACT, MARGIN, AHEAD = 1e-3, 30.0, 0.75  # a beam's residual; against the others' without it, and with it
FLAT, MANY = 0.04, 4  # the spread of a beam's gains over frequency, unless it has so many microphones


def processed_channels(relations: Relations, channels: list[int]) -> list[int]:
    """Those of these channels that are made from an array of the others."""
    groups = -(-len(channels) // GROUP)
    found = []
    for group in (channels[start::groups] for start in range(groups)):
        found += _with_moving_gains(relations, group) or _beam(relations, group)
    return found


def _with_moving_gains(relations: Relations, channels: list[int]) -> list[int]:
    rest: list[int] = list(channels)
    found: list[int] = []
    while len(rest) >= 2:
        excess = _level_excess(relations.spectra[:, rest])
        if excess.max() < (NATURAL if found else PROCESSED):
            return found if found and relations.is_array(rest) else []
        if len(found) == MOST_PROCESSED:
            break
        found.append(rest.pop(int(excess.argmax())))
    return []


def _precision(spectra: Array, loading: float) -> tuple[Array, Array]:
    """The inverse of each bin's correlation matrix, and the channels' levels. All frames count alike."""
    powers = np.square(np.abs(spectra)).sum(axis=1, keepdims=True)
    weighted = spectra / (powers + 0.1 * powers.mean(axis=2, keepdims=True) + 1e-20)
    products = weighted @ spectra.conj().swapaxes(1, 2)
    sizes = np.sqrt(np.einsum("fii->fi", products).real) + 1e-15
    return np.linalg.inv(
        products / sizes[:, None] / sizes[..., None] + loading * np.eye(spectra.shape[1])
    ), sizes


def _level_excess(spectra: Array) -> Array:
    """For each channel, how much further its level strays from the prediction than its phase does."""
    spectra = spectra / (np.linalg.norm(spectra, axis=2, keepdims=True) + np.float32(1e-20))
    precision, sizes = _precision(spectra, 1e-4)
    filters = precision / np.einsum("fii->fi", precision)[..., None] * sizes[..., None] / sizes[:, None]
    predicted = spectra - filters.astype(np.complex64) @ spectra
    shared, energy = (
        each.reshape(-1, PATCH, *spectra.shape[1:]).sum(axis=1)
        for each in (spectra * predicted.conj(), np.square(np.abs(predicted)))
    )
    gains = shared / (energy + 1e-30)
    levels, phases = np.sort(np.log(np.abs(gains) + 1e-3), axis=2), np.sort(np.angle(gains), axis=2)
    tenth = gains.shape[2] // 10
    level, phase = (np.median(each[..., -1 - tenth] - each[..., tenth], axis=0) for each in (levels, phases))
    return level / np.maximum(phase, LEAST_SPREAD)


def _beam(relations: Relations, channels: list[int]) -> list[int]:
    if len(channels) < 3:
        return []
    spectra = relations.spectra[len(relations.spectra) // 3 :: 4, channels].astype(np.complex128)
    precision, sizes = _precision(spectra, 1e-9)
    residuals = _residuals(precision)
    best, *rest = np.argsort(residuals).tolist()
    if residuals[best] > min(EXACT, AHEAD * residuals[rest[0]]):
        return []
    gains = np.log(np.abs(precision[:, best, rest] / precision[:, best, [best]]) / sizes[:, rest] + 1e-9)
    gains += np.log(sizes[:, [best]])
    flat = np.median(np.abs(gains - np.median(gains, axis=0))) < FLAT
    without = _residuals(_precision(spectra[:, rest], 1e-9)[0]).min()
    is_beam = flat or (len(rest) >= MANY and without > MARGIN * residuals[best])
    return [channels[best]] * bool(is_beam and relations.is_array(sorted(channels[each] for each in rest)))


def _residuals(precision: Array) -> Array:
    """The share of each channel that the others leave unexplained."""
    return np.median(1 / np.einsum("fii->fi", precision).real, axis=0)
