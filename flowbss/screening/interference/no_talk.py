"""Finding the stretches and events of a recording that hold no talker, from its level alone."""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from flowbss.arrays import Array, Audio, in_blocks, runs

BLOCK = 0.002  # seconds
CELL, CELL_SECONDS = 32, 0.064
LEAST_TALK, TALK_SWING = 1.0, 6.0  # seconds, and the dB by which its level must rise and fall
ROOM_SECONDS, LONG_ROOM = 2.0, 8.0  # seconds of room tone
ROOM_SWING, ROOM_DEPTH = 7.0, 8.0  # dB by which it swings at most, and lies below loud talk at least
TONE_SECONDS, TONE_SWING, TONE_HEIGHT = 0.3, 0.4, 10.0  # the same for a line-up tone, above the lulls
EVENT_HEIGHT, EVENT_RISE = 15.0, 15.0  # dB above loud talk, and above the moment before
TALK_PEAKS, FAR_BELOW = 5.0, 30.0  # dB above loud talk, and below that
SILENT = -1000.0  # dB
PEAK_SHARE, ABOVE_PEAKS = 0.998, 11.0  # a quantile of the rest, and the dB above it that no consonant reaches
ONSET = 3  # blocks in which an event rises; a voice takes longer
ATTACK, LONGEST_EVENT = 0.02, 1.0  # seconds
DECAY_SECONDS, DECAY = 0.1, 6.0  # an event dies away by so many dB, where a shout goes on


class Levels:
    """`add` (channel, sample) blocks of any size. It keeps the power of the samples and of their steps."""

    def __init__(self, channels: int, rate: int) -> None:
        self.block = max(2, round(BLOCK * rate))
        self._rest: Audio = np.empty((channels, 0), np.float32)
        self._powers: list[Array] = [np.empty((2, 0))]

    def add(self, audio: Audio) -> None:
        audio = np.concatenate([self._rest, audio], axis=1)
        blocks = in_blocks(audio, self.block)
        self._rest = audio[:, blocks.shape[1] * self.block :]
        both = blocks, np.diff(blocks, axis=2)
        self._powers.append(
            np.array([np.einsum("cbs,cbs->cb", each, each, dtype=np.float64).max(axis=0) for each in both])
        )

    def without_talk(self, strict: bool, whole_decay: bool) -> Array:
        """The starts and stops in samples: (span, 2). A recording without talk has none.

        Unless it is `strict`, room tone counts only if it is long, or quieter than the lulls in the talk.
        With `whole_decay`, an event lasts until it is far below the talk, and not only as loud.
        """
        powers = np.hstack(self._powers)
        found = np.zeros(powers.shape[1], bool)
        both = _decibels(in_blocks(powers, CELL).mean(axis=2))
        tone = _steady(both[1], TONE_SECONDS, TONE_SWING)
        room = _steady(both[1], ROOM_SECONDS, ROOM_SWING) & _steady(both[0], ROOM_SECONDS, 2 * ROOM_SWING)
        room &= (sounding := both[1] > SILENT)
        # The steps show what a hum hides, and the samples what a hiss does.
        for own, cells in zip(powers, both, strict=True):
            if len(talk := cells[~tone & ~room & sounding]) < _cells(LEAST_TALK):
                continue
            lulls, loud = np.quantile(talk, [0.1, min(0.9, 1 - _cells(LEAST_TALK) / 2 / len(talk))])
            for start, stop in _events(_decibels(own) - loud, FAR_BELOW * whole_decay):
                found[start:stop] = True
            loud_tone = tone & (cells > max(lulls + TONE_HEIGHT, loud - 2 * TONE_HEIGHT))
            for start, stop in runs(loud_tone & (loud - lulls >= TALK_SWING), _cells(TONE_SECONDS)):
                found[max(0, start - 1) * CELL : (stop + 1) * CELL] = True
            for start, stop in runs(room & (cells < loud - ROOM_DEPTH), _cells(ROOM_SECONDS)):
                unlike_lulls = cells[start:stop].mean() < lulls - ROOM_DEPTH / 2
                if strict or unlike_lulls or stop - start > _cells(LONG_ROOM):
                    found[start * CELL : stop * CELL if stop < len(cells) else None] = True
        spans = runs(found)
        return (spans + (spans == len(found))) * self.block  # the last block may be incomplete


def _decibels(powers: Array) -> Array:
    return 10 * np.log10(powers + 1e-200)


def _cells(seconds: float) -> int:
    return round(seconds / CELL_SECONDS)


def _steady(levels: Array, seconds: float, swing: float) -> Array:
    """True in every span of that length in which the level swings by less."""
    if len(levels) < (span := _cells(seconds)):
        return np.zeros(len(levels), bool)
    return np.convolve(np.ptp(sliding_window_view(levels, span), axis=1) < swing, np.ones(span)) > 0


def _events(levels: Array, further: float) -> list[tuple[int, int]]:
    """Bangs that come at once and die away. `levels` are in dB above loud talk, and the spans in blocks.

    Each goes on for as long as it would take to fall by `further` dB more.
    """
    attack, decay, longest = (round(each / BLOCK) for each in (ATTACK, DECAY_SECONDS, LONGEST_EVENT))
    found: list[tuple[int, int]] = []
    for first in runs(levels > EVENT_HEIGHT)[:, 0].tolist():
        if found and first < found[-1][1]:
            continue
        before, after = levels[max(0, first - 2 * attack) : first][::-1], levels[first : first + longest]
        peak, later = after[:attack].max(), after[decay : decay + attack].max(initial=SILENT)
        calm = runs(np.append(after < TALK_PEAKS, np.full(attack, len(after) < longest)), attack // 2)
        sudden = before[ONSET:].max(initial=SILENT) < after[:ONSET].max() - EVENT_RISE
        if sudden and later < peak - DECAY and len(calm):
            early = int(np.append(before > TALK_PEAKS, False).argmin())
            length = int(calm[0, 0] * (1 + further / (peak - TALK_PEAKS)))
            found.append((max(0, first - early - 1), first + min(length, longest) + 1))
    others = np.ones(len(levels), bool)
    for start, stop in found:
        others[start:stop] = False
    height = np.quantile(levels[others], PEAK_SHARE) + ABOVE_PEAKS if found and others.any() else 0
    return [(start, stop) for start, stop in found if levels[start:stop].max() > height]
