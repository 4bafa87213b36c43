"""The verdict on a recording's files: where each belongs in time, and what to tell the user."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field

from flowbss.layout import File
from flowbss.screening.clocks.fitting import LEAST_OFFSET, Link
from flowbss.screening.clocks.grouping import Group, Take, groups
from flowbss.screening.clocks.time_map import TimeMap
from flowbss.screening.clocks.tracks import NO_SOUND
from flowbss.screening.clocks.turn_taking import turn_taking

_LENGTH_GAP = 0.5  # seconds, between the files of one recorder
_TOO_SHORT = 4.0  # seconds
_NOTICEABLE = 1.0  # seconds that are left out
_PROCESSING = 0.15  # seconds that a device may take
_SILENT = 20  # dB below the loudest file


@dataclass
class Alignment:
    clocks: dict[File, TimeMap] = field(default_factory=dict)
    """Of the files that have to be moved."""
    apart: bool = False
    """Whether some have clocks of their own."""
    notes: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    refusals: list[str] = field(default_factory=list)


def align(takes: Sequence[Take]) -> Alignment:
    """In the time of the first take."""
    found = groups([take for take in takes if take.tracks[0].loudness > NO_SOUND + 1])
    loudest = max(take.tracks[0].loudness for take in takes)
    found = [group for group in found if len(group) > 1 or not _silent(next(iter(group)), loudest)]
    found = [dict.fromkeys(group, Link(TimeMap.line())) if _led_by_beam(group) else group for group in found]
    alignment = Alignment(apart=any(map(_apart, found)))
    for group in found:
        first, *others = group
        for take in others:
            placed = group[take]
            if placed.clock.moves:
                alignment.clocks[take.file] = placed.clock
            alignment.warnings += _doubts(take, first, placed)
        if alignment.clocks or alignment.apart:
            moved = [take for take in others if _apart(group) or group[take].clock.moves]
            alignment.notes += [_note(take, first, group[take].clock, takes[0]) for take in moved]
    if len(found) > 1:
        _judge_strangers(found, alignment)
    return alignment


def _silent(take: Take, loudest: float) -> bool:
    """An unused input holds faint and steady noise."""
    track = take.tracks[0]
    return track.loudness < loudest - _SILENT and bool(track.liveliness.mean() < 0.1)


def _led_by_beam(group: Group) -> bool:
    """A device's first channel may be a processed one, which lags. Its microphones keep their own time."""
    starts = [placed.clock.when(0) for placed in group.values()][1:]
    return (
        len(starts) >= 3
        and len({take.file.samples for take in group}) == 1
        and not (_apart(group) or any(placed.jumps for placed in group.values()))
        and max(0, max(starts) - LEAST_OFFSET) < min(starts) < _PROCESSING
    )


def _apart(group: Group) -> bool:
    return len({take.file.rate for take in group}) > 1 or any(each.clock.drifts for each in group.values())


def _judge_strangers(found: list[Group], alignment: Alignment) -> None:
    """The largest group is taken to be the recording."""
    main = max(found, key=len)
    for group in found:
        if group is main:
            continue
        rest = [take for other in found if other is not group for take in other]
        turns = turn_taking([take.tracks[0] for take in group], [take.tracks[0] for take in rest])
        short = min(max(take.seconds for take in side) for side in (group, main)) < _TOO_SHORT
        names, others = _names(group), _names(main)
        share = "shares" if len(group) == 1 else "share"
        if not alignment.apart and any(_alike(ours, theirs) for ours in group for theirs in main):
            if len(rest) == len(group) == 1 and not (short or turns.likely):
                alignment.warnings.append(
                    f"{others} and {names} share no sound and do not take turns, so they may be from "
                    "different occasions. They are taken to start together."
                )
        elif short:
            alignment.refusals.append(
                f"{names} cannot be lined up with {others}: they differ in rate or length, and under "
                f"{_TOO_SHORT:g} s of sound is too little to compare."
            )
        elif not turns.plain:
            alignment.refusals.append(
                f"{names} {share} no sound with {others}, or too little to line them up, and may be from "
                "another occasion."
            )


def _alike(one: Take, other: Take) -> bool:
    return one.file.rate == other.file.rate and abs(one.seconds - other.seconds) <= _LENGTH_GAP


def _names(takes: Iterable[Take]) -> str:
    *most, last = (take.file.name for take in takes)
    return f"{', '.join(most)} and {last}" if most else last


def _note(take: Take, first: Take, clock: TimeMap, frame: Take) -> str:
    """The results span `frame`, which is `first` unless that shares no sound with the first file."""
    start, end = clock.when(0), clock.when(take.seconds)
    when = f"{abs(start):.3f} s {'after' if start > 0 else 'before'}" if abs(start) >= 5e-4 else "with"
    note = f"{take.file.name} starts {when} {first.file.name}"
    if clock.drifts:
        note += (
            f", and its clock runs {abs(clock.drift) * 1e6:.1f} ppm {'fast' if clock.drift > 0 else 'slow'}"
        )
    outside = [
        f"{part} {seconds:.1f} s"
        for part, seconds in (("first", -start), ("last", end - frame.seconds))
        if seconds > _NOTICEABLE
    ]
    if outside:
        return (
            f"{note}; lined up. Its {' and '.join(outside)} lie outside {frame.file.name} and are left out."
        )
    return f"{note}; lined up."


def _doubts(take: Take, first: Take, placed: Link) -> Iterator[str]:
    name, reference = take.file.name, first.file.name
    if placed.jumps:
        time, size = placed.jumps[0]
        more = f", and {len(placed.jumps) - 1} more times" if len(placed.jumps) > 1 else ""
        yield (
            f"{name} jumps by {abs(size):.3f} s against {reference} near {time:.0f} s{more}: a recorder lost "
            "sound or was paused, so only a part is lined up. Cut the files there and run each part alone."
        )
    elif placed.unsure:
        yield (
            f"{name} may not be lined up rightly with {reference}: the sound that they share is brief, "
            "patchy or repeats itself, or a clock wanders. "
            "Listen to the two together; the graph synchronise writes them."
        )
