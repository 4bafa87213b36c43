"""Finding pan angles from the scatter plot of the left channel's samples against the right's.

While one source sounds alone, the points lie on a line through the origin. Quantisation makes each point an
interval of angles, which is wider near the origin. A line is an angle that far more intervals contain than
chance would explain.
"""

import numpy as np

from flowbss.arrays import Array, Audio
from flowbss.separation.panned.pan_angles import turn

WIDEST = 0.01  # radians; a point whose angle is less certain than this is ignored
AROUND = 0.05  # radians on either side, over which chance is judged
SHARP = 20  # times chance; a weaker line within AROUND of another is taken for that one's blur
BLURS = 4.0 ** np.arange(5)  # times the rounding, for sources that never fall quite silent


def rounding(audio: Audio) -> float:
    """The step between sample values, or float32's at the peak."""
    values = np.unique(audio).astype(np.float64)
    step = np.diff(values).min() if len(values) > 1 else 0
    return max(step, float(np.spacing(np.abs(audio).max())))


def find_lines(points: Audio, most: int, step: float) -> tuple[Array, Array]:
    """The angles of up to `most` lines, from −π/4 to 3π/4, and the summed lengths of the points on each."""
    left, right = points.astype(np.float64)
    angles, radii = _wrapped(np.arctan2(right, left)), np.hypot(left, right)
    best: list[tuple[float, float]] = []
    for blur in step * BLURS:
        clear = radii * WIDEST > blur
        best = max(best, _lines(angles[clear], radii[clear], blur, most), key=len)
        if len(best) == most:
            break
    found, strengths = np.reshape(best, (-1, 2)).T
    return found, strengths


def _wrapped(angles: Array) -> Array:
    return (angles + np.pi / 4) % np.pi - np.pi / 4


def _lines(angles: Array, radii: Array, blur: float, most: int) -> list[tuple[float, float]]:
    """One after another, each time without the points of those before."""
    lines: list[tuple[float, float]] = []
    while len(lines) < most and len(angles) > 1:
        places, counts, chance = _coverage(angles, blur / radii)
        others = np.maximum(counts - 1, chance)  # every span meets itself
        surprise = others * np.log(others / chance) - others + chance + np.log1p(2 * np.pi * others) / 2
        surprise[counts - 1 <= chance] = 0
        for angle, _ in lines:
            surprise[(np.abs(turn(angle, places)) < AROUND) & (others < SHARP * chance)] = 0
        if surprise.max() <= np.log(len(angles)) + 1:
            break
        place = places[surprise.argmax()]
        offsets = turn(place, angles)
        on = np.abs(offsets) <= blur / radii
        centre = _wrapped(place + np.average(offsets[on], weights=radii[on] ** 2))
        lines.append((float(centre), float(radii[on].sum())))
        off = np.abs(offsets) > 2 * blur / radii
        angles, radii = angles[off], radii[off]
    return lines


def _coverage(angles: Array, widths: Array) -> tuple[Array, Array, Array]:
    """The angles at which the spans overlap most, how many do, and how many do on average around there."""
    seam = np.abs(turn(-np.pi / 4, angles)) < AROUND + 2 * WIDEST  # these count on both sides of it
    angles = np.append(angles, angles[seam] + np.where(angles[seam] < 0, np.pi, -np.pi))
    widths = np.append(widths, widths[seam])
    edges = np.concatenate([angles - widths, angles + widths])
    order = edges.argsort()
    edges, steps = edges[order], np.repeat([1, -1], len(angles))[order]
    counts = steps.cumsum()[:-1]
    area = np.append(0, (counts * np.diff(edges)).cumsum())
    tops = np.flatnonzero(steps[:-1] > steps[1:])
    places = (edges[tops] + edges[tops + 1]) / 2
    around = np.interp(places + AROUND, edges, area) - np.interp(places - AROUND, edges, area)
    return places, counts[tops], around / (2 * AROUND)
