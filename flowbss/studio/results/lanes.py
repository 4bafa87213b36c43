"""From the tracks that the report would show to the lanes of a result."""

import os
import re
import shutil
from collections.abc import Iterator, Sequence
from pathlib import Path

import numpy as np

from flowbss.isolation import IsolationFiles
from flowbss.report.markup import readable
from flowbss.report.pictures import png
from flowbss.report.tracks import Track, Tracks
from flowbss.report.whereabouts import azimuth_text
from flowbss.studio.results.record import Lane, fingerprint, home_of, overview_of

SAME_PERSON = 0.8  # the share of two people's talking that has to coincide


def relative(path: Path) -> str:
    return Path(os.path.relpath(path.resolve())).as_posix()


def _about_person(track: Track, isolations: Sequence[IsolationFiles]) -> Iterator[str]:
    for files in isolations:
        for row, path in enumerate(files.sources):
            if path.resolve() == track.path:
                yield from map(readable, filter(None, [files.microphones[row]]))
                if files.azimuth_counts is not None and files.azimuth_counts[row].any():
                    yield f"azimuth {azimuth_text(files.azimuth_counts[row])}"


def _lane(track: Track, is_original: bool, sound: str, about: list[str]) -> Lane:
    lane = Lane(
        role="sound",
        label=readable(track.name.rpartition("/")[2]),
        details=[track.detail, *about] if track.detail else about,
        sound=sound,
        columns=(columns := track.spectrogram.levels().shape[1]),
        pictured=columns * track.spectrogram.column_seconds,
    )
    if track.path:
        lane.file, lane.fingerprint = relative(track.path), fingerprint(track.path)
    if is_original:
        lane.role, lane.label = "original", "Original"
    elif track.is_noise:
        lane.role, lane.label = "noise", "Noise"
    elif track.turns is not None:
        lane.role, lane.label = "person", re.sub(r"source_(\d+)\..*", r"Person \1", lane.label)
        lane.turns = [(start, end) for start, end in track.turns.round(3).tolist()]
    return lane


def kept_lanes(id: str, tracks: Tracks, isolations: Sequence[IsolationFiles]) -> tuple[list[Lane], float]:
    """Writes their pictures and copies. Also gives the level in dB that the pictures show as the loudest."""
    shown = [track for track in tracks.all if track.spectrogram.seconds]
    loudest = max([-300.0, *(float(track.spectrogram.levels().max()) for track in shown)])
    lanes = []
    for number, track in enumerate(shown):
        overview_of(id, number).write_bytes(png(track.spectrogram.levels() - loudest))
        sound = relative(track.path) if track.path and not track.copy else ""
        if track.copy and track.copy.size:
            with (copy := home_of(id) / f"lane_{number}.flac").open("xb") as file:
                shutil.copyfileobj(track.copy.file, file)
            sound = copy.as_posix()
        lanes.append(_lane(track, track is tracks.mixture, sound, list(_about_person(track, isolations))))
    return lanes, loudest


def _coincidence(one: Lane, other: Lane) -> float:
    """The time in which both talk, as a share of that in which either does."""
    first, second = (np.reshape(lane.turns, (-1, 2)) for lane in (one, other))
    edges = np.unique(np.concatenate([first, second]))
    talking = [np.searchsorted(turns.ravel(), edges[:-1], side="right") % 2 for turns in (first, second)]
    return float(np.diff(edges) @ np.minimum(*talking) / max(np.diff(edges) @ np.maximum(*talking), 1e-9))


def carry_names(earlier: Sequence[Lane], lanes: Sequence[Lane]) -> list[str]:
    """Name each person who has plainly the turns of one in an earlier run. Gives the names that are left."""
    people, left = [lane for lane in lanes if lane.role == "person"], []
    for named in (lane for lane in earlier if lane.name):
        alike = [lane for lane in people if _coincidence(named, lane) >= SAME_PERSON]
        if len(alike) == 1 and sum(_coincidence(each, alike[0]) >= SAME_PERSON for each in earlier) == 1:
            alike[0].name = named.name
        else:
            left.append(named.name)
    return left
