"""The report of one run: refused before it if it cannot be made, and written after it."""

import os
import time
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from flowbss.engine.scheduler import Scheduler
from flowbss.errors import FlowbssError, InputError
from flowbss.io.marks import is_ours
from flowbss.io.replacing import replace_file
from flowbss.report import copies
from flowbss.report.gathering import Gathering, writers
from flowbss.report.notes import Notes
from flowbss.report.sightings import displays

NAME = "report.html"


def _folder(results: Sequence[Path], args: Mapping[str, Any]) -> Path:
    """The arg `output` if results lie within it, and otherwise the highest folder that gets any."""
    if not results:
        raise InputError(
            "A report goes into the folder of the results, but this run writes no files. "
            "Give the graph a folder as its output, or leave out --report."
        )
    for name, value in args.items():
        if name.lower() == "output" and any(Path(str(value)) in path.parents for path in results):
            return Path(value)
    return min((path.parent for path in results), key=lambda folder: len(folder.resolve().parts))


class Report:
    """Make it before the run, which it listens to. Then `write` it, and always `close` it."""

    def __init__(self, graph: str, args: Mapping[str, Any], scheduler: Scheduler, notes: Notes) -> None:
        self._graph, self._scheduler, self._notes = graph, scheduler, notes
        stages = [scheduler.stages[step.name] for step in scheduler.steps]
        written = [path for each in writers(stages) for path in each.node.files_written]
        self.path = (Path() if displays(stages) and not written else _folder(written, args)) / NAME
        self._folder = Path(os.path.realpath(self.path.parent))
        self._require_free()
        copies.require_free(self._folder, [path for each in stages for path in each.node.files_read])
        self._gathering = Gathering(self._folder, scheduler, notes)
        self._start = time.perf_counter()

    def _require_free(self) -> None:
        if os.path.lexists(self._folder / NAME) and not is_ours(self._folder / NAME):
            raise InputError(
                f"{self.path} exists, and flowbss did not write it. Move it, or choose another output."
            )

    def write(self, results: Mapping[str, list[Path]], command: Sequence[str]) -> None:
        """`results` has the files that each node wrote."""
        from flowbss.report.page import page

        seconds = time.perf_counter() - self._start
        try:
            self._folder.mkdir(parents=True, exist_ok=True)  # a run that found no source has left none
            self._gathering.read(results)
            self._require_free()
            self._publish_copies()
            text = page(
                self._graph, self._scheduler, self._gathering.tracks, self._notes.kept, command, seconds
            )
            replace_file(self._folder / NAME, text.encode())
        except (OSError, InputError) as error:
            reason = f"{error.strerror}." if isinstance(error, OSError) else error
            raise FlowbssError(f"The results are whole, but {self.path} was not written: {reason}") from None

    def _publish_copies(self) -> None:
        tracks = self._gathering.tracks
        named = {
            "mixture" if each is tracks.mixture else f"track_{k}": each for k, each in enumerate(tracks.all)
        }
        whole = {}
        for name, track in named.items():
            if track.copy and not track.copy.size:
                self._notes.add(f"{track.name} cannot be heard here: no copy of it could be written.", True)
            elif track.copy:
                whole[name] = track.copy
        for name, address in copies.publish(whole, self._folder).items():
            named[name].address = address

    def close(self) -> None:
        self._gathering.close()
