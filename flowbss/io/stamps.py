"""The time stamps of a file's sound and picture, from the lists of packets that ffmpeg writes."""

import tempfile
from array import array
from collections.abc import Sequence
from fractions import Fraction
from pathlib import Path
from typing import NamedTuple

import numpy as np

from flowbss.arrays import Array
from flowbss.io.ffmpeg_program import Ffmpeg

NO_STAMP = -(1 << 63)
HIDDEN = 4  # the flag of a frame that an edit list leaves out


class Sound(NamedTuple):
    """The packets of a decoded track."""

    times: Array
    """Their starts, in seconds."""
    counts: Array
    """Their samples."""


class Picture(NamedTuple):
    start: float
    end: float
    frame: float
    """The usual seconds from one frame to the next."""
    filmed: float
    """The seconds that frames really cover, which jumps in their stamps do not add to."""
    delay: float = 0
    """The seconds by which the first frame is decoded before it is shown."""


class Stamps(NamedTuple):
    sounds: list[Sound]
    picture: Picture | None
    damaged: bool


def read_stamps(ffmpeg: Ffmpeg, tracks: Sequence[tuple[int, int]], picture: int | None) -> Stamps:
    """Of each (track, its channels), and of the video stream with that index, which is not decoded."""
    with tempfile.TemporaryDirectory() as folder:
        # A list for each, or ffmpeg would hold one stream's packets in memory while it waits for another's.
        lists = [Path(folder, f"sound_{place}") for place in range(len(tracks))]
        frames = Path(folder, "picture")
        outputs = []
        for (track, _), path in zip(tracks, lists, strict=True):
            outputs += ["-map", f"0:a:{track - 1}", "-codec:a", "pcm_u8", "-f", "framecrc", f"file:{path}"]
        if picture is not None:
            outputs += ["-map", f"0:{picture}", "-codec:v", "copy", "-f", "framecrc", f"file:{frames}"]
        ending = ffmpeg.write(outputs)
        sounds = [_sound(path, channels) for (_, channels), path in zip(tracks, lists, strict=True)]
        stamps = Stamps(sounds, _picture(frames), bool(ending.status or ending.log))
    if stamps.damaged and picture is not None:  # the fault may be the picture's alone
        alone = read_stamps(ffmpeg, tracks, None)
        return alone if ending.status else stamps._replace(damaged=alone.damaged)
    return stamps


def _packets(path: Path) -> tuple[float, Array]:
    """The seconds of a tick, and for each packet its decoding time, showing time, duration and bytes."""
    tick, numbers = 0.0, array("q")
    if path.exists():
        with path.open("rb") as file:
            for line in file:
                if line.startswith(b"#tb"):
                    tick = float(Fraction(line.split()[-1].decode()))
                elif line.startswith(b"0,") and line.endswith(b"\n"):
                    fields = line.split(b",")
                    flags = [int(each[3:], 16) for each in fields[6:7] if each.startswith(b" F=")]
                    if not sum(flags) & HIDDEN:
                        numbers.extend(map(int, fields[1:5]))
    return tick, np.array(numbers, np.int64).reshape(-1, 4).T


def _sound(path: Path, channels: int) -> Sound:
    tick, (_, shown, _, sizes) = _packets(path)
    return Sound(tick * shown, sizes // channels)


def _picture(path: Path) -> Picture | None:
    """None for a single frame, which is cover art even if it is not marked so."""
    tick, (decoded, shown, durations, _) = _packets(path)
    stamps = np.where(shown == NO_STAMP, decoded, shown)  # AVI and MPEG leave many out
    times = tick * np.unique(stamps[stamps != NO_STAMP])
    if len(times) < 2:
        return None
    steps = np.diff(times)
    frame = float(np.median(steps))
    start = times[0] if shown[0] == NO_STAMP else tick * shown[shown != NO_STAMP].min()
    end = times[-1] + (tick * durations[stamps.argmax()] or frame)
    delay = 0 if decoded[0] == NO_STAMP else start - tick * decoded[0]
    return Picture(float(start), float(end), frame, float(steps.clip(None, 1).sum()), float(delay))
