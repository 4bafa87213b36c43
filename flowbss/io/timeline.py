"""Where decoded sound belongs in time: the silence that its time stamps call for, and the picture's span.

A packet's lag is its time stamp less the duration of all the sound before it. In an unbroken track the lag
only jitters or drifts. At a gap it steps up, and stays there.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field

import numpy as np

from flowbss.arrays import Array, Audio
from flowbss.io.decoder import BLOCK, Portions
from flowbss.io.stamps import Picture, Sound

SMALLEST_GAP = 0.009  # seconds; less than any usual packet, so that the loss of one is found
NEARBY = 32  # packets on each side of a step, whose lags show the jitter
EDGE = 0.1  # seconds at each end of a track, where codecs give odd stamps
ROUNDING = 0.002  # seconds; Matroska counts in milliseconds
PRIMING, PRIMING_SECONDS = 1152, 0.05  # what a lossy encoder puts before the sound: in samples, or at least
SHORTEST_FRAME, LONGEST_FRAME = 0.04, 0.2  # seconds, as a measure of what is worth mending and telling
MOST_DRIFT = 0.1  # seconds
MOST_SPAN_DIFFERENCE = 0.25  # seconds, at each end of tracks that belong together


@dataclass
class Placement:
    """Of one track, in samples."""

    skipped: int = 0
    silences: list[tuple[int, int]] = field(default_factory=list)
    """Before which decoded sample each goes, and its length."""
    decoded: int = 0

    @property
    def length(self) -> int:
        return self.decoded - self.skipped + sum(count for _, count in self.silences)

    def apply(self, blocks: Iterator[Audio], channels: int) -> Iterator[Audio]:
        """It ends early if the blocks do."""
        portions, position = Portions(blocks, channels), 0
        for place, silence in [*self.silences, (self.decoded, 0)]:
            while position < place:
                block = portions.take(min(BLOCK, place - position))
                if not block.size:
                    return
                yield block[:, max(0, self.skipped - position) :]
                position += block.shape[1]
            for done in range(0, silence, BLOCK):
                yield np.zeros((channels, min(BLOCK, silence - done)), np.float32)


def span(sound: Sound, rate: int) -> tuple[float, float]:
    """By the time stamps, in seconds."""
    if not len(sound.times):
        return 0, 0
    return sound.times[0], sound.times[-1] + sound.counts[-1] / rate


def share_a_span(sounds: Sequence[Sound], rate: int) -> bool:
    return bool(np.ptp([span(each, rate) for each in sounds], axis=0).max() <= MOST_SPAN_DIFFERENCE)


class Timeline:
    """Tracks of one rate, laid out to one length: from the first frame, or else from the first sound."""

    def __init__(self, sounds: Sequence[Sound], rate: int, lossy: bool, picture: Picture | None) -> None:
        """Every track must have some sound."""
        self._rate, self._picture = rate, picture
        self._frame = float(np.clip(picture.frame, SHORTEST_FRAME, LONGEST_FRAME)) if picture else 0.0
        self._gaps: list[tuple[float, float]] = []  # when, and how long
        self._edges: list[str] = []
        self._absurd = self._drift = 0.0
        heard = max(each.counts.sum() for each in sounds) / rate
        # Stamps alone vouch for little silence. Frames that are really there vouch for any.
        self._allowance = min(60 + 10 * heard, 1800) + (max(0, picture.filmed - heard) if picture else 0)
        first = min(sounds, key=lambda each: each.times[0])
        origin = self._origin(first, lossy)
        self.lead: float = first.times[0] - origin
        """The seconds by which the first decoded sample comes after the start."""
        placed = [self._place(each, origin) for each in sounds]
        self.placements = [placement for placement, _ in placed]
        longest, end = max(placed, key=lambda each: each[0].length)
        self.length = longest.length + self._tail(end)
        for each in self.placements:
            each.silences.append((each.decoded, self.length - each.length))

    def _origin(self, first: Sound, lossy: bool) -> float:
        start, end = span(first, self._rate)
        if not self._picture:
            return start
        lead = start - self._picture.start
        jitter = float(np.median(np.abs(np.diff(self._lags(first)[1][:NEARBY], prepend=start))))
        priming = max(PRIMING / self._rate, PRIMING_SECONDS) if lossy else ROUNDING
        if -priming - 3 * jitter <= lead <= (SMALLEST_GAP if lossy else ROUNDING) + 3 * jitter:
            return start
        if lossy and abs(lead + self._picture.delay) <= ROUNDING:  # as in an MP4 with no edit list
            self._picture = self._picture._replace(end=self._picture.end + lead)
            return start
        if lead > self._allowance or -lead >= min(end - start, first.counts.sum() / self._rate):
            self._absurd, self._picture = abs(lead), None
            return start
        if abs(lead) > 1.5 * self._frame:
            side, cure = ("after", "padded") if lead > 0 else ("before", "trimmed")
            self._edges.append(f"starts {abs(lead):.2f} s {side} the picture ({cure})")
        return self._picture.start

    def _lags(self, sound: Sound) -> tuple[Array, Array]:
        """The first sample and the lag of each packet whose stamp can be trusted.

        ffmpeg never lets stamps run backwards: after one that is too late, it repeats that one.
        """
        places = np.cumsum(sound.counts) - sound.counts
        advances = np.append(np.diff(sound.times) > sound.counts[:-1] / self._rate / 4, True)
        advances[-1] = advances[-2:].all() or not advances[:-1].any()
        return places[advances], (sound.times - places / self._rate)[advances]

    def _place(self, sound: Sound, origin: float) -> tuple[Placement, float]:
        """Also gives the time at which the track ends, by its stamps."""
        rate, left = self._rate, self._allowance
        placement = Placement(decoded=int(sound.counts.sum()))
        shift = sound.times[0] - origin  # the seconds by which the samples are moved
        if shift > left:
            self._absurd, shift = shift, 0
        left -= max(0, shift)
        placement.silences.append((0, max(0, round(shift * rate))))
        placement.skipped = min(max(0, round(-shift * rate)), placement.decoded)
        places, lags = self._lags(sound)
        steps = _steps(places / rate, lags, placement.decoded / rate)
        stretches = np.split(lags, steps)
        level = np.median(stretches[0][:NEARBY])  # the lag that the shift makes up for
        for place, stretch in zip(places[steps].tolist(), stretches[1:], strict=True):
            gap = round((np.median(stretch[:NEARBY]) - level) * rate)
            if gap <= 0:  # it only makes up for an earlier overlap
                continue
            level += gap / rate
            if gap / rate > left:
                self._absurd = max(self._absurd, gap / rate)
                continue
            left -= gap / rate
            if place < placement.skipped:  # the gap takes the place of sound that was to be trimmed
                before = min(gap, placement.skipped - place)
                placement.skipped, gap, shift = (
                    placement.skipped - before,
                    gap - before,
                    shift + before / rate,
                )
            if gap:
                self._gaps.append((place / rate + shift, gap / rate))
                placement.silences.append((place, gap))
                shift += gap / rate
        last = np.median(stretches[-1][-NEARBY:])
        self._drift = max(self._drift, abs(last - level))
        return placement, level + placement.decoded / rate

    def _tail(self, end: float) -> int:
        missing = self._picture.end - end if self._picture else 0
        if missing <= self._frame + ROUNDING:  # it ends within the last frame, or after it
            return 0
        if missing > self._allowance:
            self._absurd = max(self._absurd, missing)
            return 0
        if missing > 1.5 * self._frame:
            self._edges.append(f"ends {missing:.2f} s before the picture (padded)")
        return round(missing * self._rate)

    @property
    def is_flawed(self) -> bool:
        """Whether the `remark` is a warning. A start or end apart from the picture is only a note."""
        return bool(self._breaks())

    @property
    def remark(self) -> str:
        """Words that follow the file's name; empty if there is nothing to say."""
        found = self._breaks() + self._edges
        return f"has sound that {'; it '.join(found)}." if found else ""

    def _breaks(self) -> list[str]:
        found = []
        gaps = sorted({round(time, 2): length for time, length in self._gaps}.items())  # tracks share them
        if (total := sum(length for _, length in gaps)) > SHORTEST_FRAME:
            where = (
                f"at {gaps[0][0]:.2f} s"
                if len(gaps) == 1
                else f"in {len(gaps)} gaps from {gaps[0][0]:.2f} s on"
            )
            found.append(f"is missing for {total:.2f} s {where} (filled with silence)")
        if self._absurd:
            found.append(f"is {self._absurd:,.0f} s out by the time stamps (ignored as implausible)")
        if self._picture and self._drift > MOST_DRIFT:
            found.append(f"drifts {self._drift:.2f} s from the picture by the end (left as it is)")
        return found


def _steps(times: Array, lags: Array, duration: float) -> list[int]:
    """The packets from which on the lag is plainly above all that it was just before."""
    found = []
    for index in (np.flatnonzero(np.diff(lags) > SMALLEST_GAP) + 1).tolist():
        rise = lags[index : index + NEARBY].min() - lags[max(0, index - NEARBY) : index].max()
        at_edge = min(times[index], duration - times[index]) < EDGE
        if rise > (EDGE if at_edge else SMALLEST_GAP):
            found.append(index)
    return found
