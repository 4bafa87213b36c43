"""Gathering a run's tracks: the mixture as it streams by, and the results once they are written."""

from collections.abc import Mapping, Sequence
from contextlib import ExitStack
from pathlib import Path

import numpy as np

from flowbss.engine.formats import SourceFormat, TalkerFormat
from flowbss.engine.scheduler import Scheduler
from flowbss.engine.stage import Stage
from flowbss.errors import InputError
from flowbss.io.numbered_files import Excerpts
from flowbss.isolation import IsolationFiles
from flowbss.report.notes import Notes
from flowbss.report.tracks import Track, Tracks

MOST_EXCERPTS = 24  # HARK begins a file after every pause


def writers(stages: Sequence[Stage]) -> list[Stage]:
    """Those that may write sound."""
    writing = [stage for stage in stages if stage.queues and stage.node.files_written]
    return [stage for stage in writing if not isinstance(stage.queues[0].format, TalkerFormat | SourceFormat)]


class Gathering:
    """Make it before the run. Then `read` the results, which completes `tracks`, and always `close` it."""

    def __init__(self, folder: Path, scheduler: Scheduler, notes: Notes) -> None:
        self._folder, self._scheduler, self._notes = folder, scheduler, notes
        self._closing = ExitStack()
        scheduler.before_rendering.append(self._listen)

    def _listen(self, rendering: list[Stage]) -> None:
        """Only now are the formats final."""
        order = [step.name for step in self._scheduler.steps]
        stages = sorted(rendering, key=lambda stage: order.index(stage.name))
        self._writers = writers(stages)
        self.tracks = Tracks(self._folder, stages, self._writers)
        self._closing.callback(self.tracks.close)

    def read(self, results: Mapping[str, list[Path]]) -> None:
        """`results` has the files that each node wrote."""
        for writer in self._writers:
            files = results.get(writer.name, [])
            if isinstance(files, IsolationFiles):
                self._read_isolation(files, writer)
            elif isinstance(files, Excerpts):
                self._read_excerpts(files, writer)
            else:
                for path in files:
                    self._read(path, writer)
        for track in self.tracks.all:
            track.end()

    def _read_isolation(self, files: IsolationFiles, writer: Stage) -> None:
        for source, path in enumerate(files.sources, 1):
            for track in self._read(path, writer):
                track.turns = np.reshape([(turn.start, turn.end) for turn in files.turns_of(source)], (-1, 2))
                if files.azimuth_counts is not None:
                    rows = [(each.time, each.azimuth) for each in files.directions if each.source == source]
                    track.azimuths = np.reshape(rows, (-1, 2))
        for track in self._read(files.noise, writer):
            track.is_noise, track.detail = True, "what belongs to nobody"
        for doubt in files.doubts:
            self._notes.add(doubt, warning=True)

    def _read_excerpts(self, files: Excerpts, writer: Stage) -> None:
        for path in files[:MOST_EXCERPTS]:
            self._read(path, writer, files.starts[path])
        if len(files) > MOST_EXCERPTS:
            self._notes.add(
                f"Of the {len(files)} files of {writer.name}, the first {MOST_EXCERPTS} are shown.", False
            )

    def _read(self, path: Path, writer: Stage, start: int = 0) -> list[Track]:
        """Gives the tracks that the file adds."""
        before = len(self.tracks.all)
        try:
            self.tracks.read(path.resolve(), writer, start)
        except InputError as error:
            self._notes.add(f"A result is not shown, or not in full. {error}", warning=False)
        return self.tracks.all[before:]

    def close(self) -> None:
        self._closing.close()
