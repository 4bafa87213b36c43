"""Finding where the steady noise changes, as when a fan starts or a door opens.

A louder noise shows as a floor that stands above the lowest level in many bands, and on which the level rests
for seconds. Ceaseless speech raises the lowest level too, but never rests on it.
"""

from collections.abc import Callable
from itertools import pairwise

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from flowbss.arrays import Array, Spectra, runs
from flowbss.numerics.copied_channels import originals
from flowbss.numerics.grid import Grid

CELL_SECONDS, CELL_HERTZ, HIGHEST = 0.2, 250.0, 6000.0
SPAN = 3.0  # seconds that a noise must last, or half as long at an end of the window
RISE, REST = 6.0, 2.5  # dB: of a floor above the lowest level, and of a resting level above the floor
LEAST_SUPPORT = 0.3  # the share of a span's cells that rest on a risen floor
MOST_DIPS = 0.2  # the share of the risen bands that may dip under the floor while the noise lasts
SHORTEST = 1.0  # seconds; less is too little to learn a noise from


def steady_stretches(spectra: Spectra, grid: Grid) -> list[slice]:
    """The frames, cut wherever the noise changes, and wherever a microphone starts or stops."""
    size, cuts = grid.frames(CELL_SECONDS), [0]
    cells = Grid(size * grid.seconds, CELL_HERTZ)
    for start, stop in pairwise([0, *_changes_of_microphones(spectra, grid), spectra.shape[2]]):
        cuts += [start + size * cut for cut in _cuts(_levels(spectra[..., start:stop], size, grid), cells)]
        cuts.append(stop)
    return [slice(*each) for each in pairwise(cuts)]


def _changes_of_microphones(spectra: Spectra, grid: Grid) -> list[int]:
    """A microphone that is not running has another's sound. Frames that straddle a change go with the gap."""
    copied = originals(spectra) != np.arange(len(spectra))[:, None]
    shortest, frames = grid.frames(SHORTEST), spectra.shape[2]
    cuts = [0]
    for cut in sorted(
        end
        for row in copied
        for run in runs(row, shortest // 2)
        for end in run + np.array([-grid.overlap, grid.overlap])
    ):
        if cuts[-1] + shortest <= cut <= frames - shortest:
            cuts.append(int(cut))
    return cuts[1:]


def by_stretch(solve: Callable[..., Array], grid: Grid, mixture: Spectra, *others: Array) -> Array:
    """`solve(mixture, *others)` for each steady stretch by itself, joined again along the frames."""
    stretches = steady_stretches(mixture, grid)
    found = [solve(*(each[..., stretch] for each in (mixture, *others))) for stretch in stretches]
    return np.concatenate(found, axis=-1) if found[1:] else found[0]


def _levels(spectra: Spectra, size: int, grid: Grid) -> Array:
    """(cell, band) in dB, of the first two channels."""
    width = grid.bins(CELL_HERTZ)
    bands, cells = min(spectra.shape[1], grid.bins(HIGHEST)) // width, spectra.shape[2] // size
    magnitudes = np.abs(spectra.swapaxes(1, 2)[:2, : cells * size, : bands * width])
    grouped = magnitudes.reshape(len(magnitudes), cells, size, bands, width)
    powers = np.einsum("mcsbw,mcsbw->cb", grouped, grouped, dtype=np.float64)
    return 10 * np.log10(powers / (size * width) + 1e-100)


def _cuts(levels: Array, cells: Grid) -> list[int]:
    """The ends of the best supported louder noise, and the cuts before, within and after it."""
    span, shortest = cells.frames(SPAN) | 1, cells.frames(SHORTEST)
    if len(levels) < span or not levels.size:
        return []
    inner = levels[shortest // 2 : len(levels) - shortest // 2]  # a recording's ends are part empty
    spans = sliding_window_view(np.pad(inner, [(span // 2, span // 2), (0, 0)], "reflect"), span, axis=0)
    floors = spans.min(axis=2)
    risen = floors > np.sort(inner, axis=0)[shortest // 2] + RISE
    support = (risen * (spans < floors[..., None] + REST).mean(axis=2)).mean(axis=1)
    if support[best := support.argmax()] < LEAST_SUPPORT:
        return []
    lasting = (levels < floors[best] - REST)[:, risen[best]].mean(axis=1) <= MOST_DIPS
    start, stop = next(run for run in runs(lasting) if run[1] > best + shortest // 2)
    # The cells in which the noise starts and stops go with it.
    ends = [end for end in (start - 1, stop + 1) if shortest <= end <= len(levels) - shortest]
    if not ends:
        return []
    parts = pairwise([0, *ends, len(levels)])
    return sorted(ends + [first + cut for first, last in parts for cut in _cuts(levels[first:last], cells)])
