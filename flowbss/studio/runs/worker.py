"""The process that runs one order, so that no run can take the server down or keep it busy.

It reports changes to the job's state, and `reading`s of a live run. Its last message has the `state`.
"""

import _thread
import logging
import os
import shutil
import signal
import time
import warnings
from contextlib import closing, suppress
from pathlib import Path
from typing import Any

from flowbss.confinement import confined
from flowbss.engine.graph import read_graph, schedule
from flowbss.engine.scheduler import Scheduler
from flowbss.errors import COMPILING, FlowbssError, FlowbssWarning, InputError
from flowbss.isolation import IsolationFiles
from flowbss.report.gathering import Gathering
from flowbss.report.markup import readable
from flowbss.report.notes import Notes, taking_notes
from flowbss.report.tracks import Tracks
from flowbss.studio.results import record
from flowbss.studio.results.lanes import carry_names, kept_lanes, relative
from flowbss.studio.results.streams import Taps
from flowbss.studio.runs.line import Line
from flowbss.studio.runs.monitor import Monitor
from flowbss.studio.runs.orders import Order

TELL_EVERY = 0.2  # seconds


class _Compiling(logging.Handler):
    def __init__(self, line: Line) -> None:
        super().__init__()
        self._line = line

    def emit(self, record: logging.LogRecord) -> None:
        self._line.send(slow=record.getMessage())


class Run:
    def __init__(self, order: Order, line: Line, notes: Notes) -> None:
        self._order, self._line, self._notes = order, line, notes
        self._scheduler: Scheduler | None = None
        self._monitor: Monitor | None = None
        self._cancelled = self._written = False
        self._told, self._notes_told = 0.0, 0

    def obey(self, order: dict[str, Any]) -> None:
        if "hear" in order and self._monitor:
            self._monitor.heard = order["hear"]
        if "stop" in order:
            self.stop()

    def stop(self, *_: object) -> None:
        """A live take ends in good order, and keeps all that it has."""
        if self._scheduler and self._scheduler.live and self._scheduler.has_sound:
            self._scheduler.stop()
        elif not self._written and not self._cancelled:
            self._cancelled = True
            _thread.interrupt_main()

    def told_notes(self) -> list[dict[str, Any]]:
        return [{"text": readable(text), "warning": warning} for text, warning in self._notes.kept]

    def _progress(self, done: float, total: float | None) -> None:
        if self._cancelled:  # the interrupt may have been lost in a compiler's callback
            raise KeyboardInterrupt
        if self._monitor and (reading := self._monitor.reading(done)):
            self._line.offer(reading=reading)
        if (now := time.monotonic()) - self._told > TELL_EVERY:
            self._told = now
            self._line.offer(step="running", done=done, total=total)
        if len(self._notes.kept) > self._notes_told:
            self._notes_told = len(self._notes.kept)
            self._line.send(notes=self.told_notes())

    def _scheduled(self) -> Scheduler:
        order = self._order
        graph = read_graph(order.graph) if isinstance(order.graph, str) else order.graph.graph()
        nowhere = {"output": lambda _: None} if order.kind == "live" and not order.folder else {}
        self._scheduler = schedule(graph.set(order.settings), order.args | nowhere)
        self._line.send(live=self._scheduler.live)
        return self._scheduler

    def work(self) -> dict[str, Any]:
        """Gives the job's last changes."""
        order, scheduler = self._order, self._scheduled()
        if order.kind == "live":
            self._monitor = Monitor(scheduler)
            if not order.folder:
                scheduler.run(self._progress)
                return {}
        taps = Taps(scheduler, order.streams_from) if order.kind == "graph" else None
        home = record.home_of(order.id)
        home.mkdir(parents=True)
        try:
            with closing(Gathering(home, scheduler, self._notes)) as gathering:
                results = scheduler.run(self._progress)
                self._written = True
                self._line.send(step="drawing")
                files = {name: each for name, each in results.items() if isinstance(each, list)}
                gathering.read(files)
                kept = any(files.values()) and self._keep(gathering.tracks, list(files.values()))
        finally:
            if not (home / record.RECORD).exists():
                shutil.rmtree(home, ignore_errors=True)
        return {
            "result": order.id if kept else None,
            "busy": {name: stage.busy for name, stage in scheduler.stages.items()},
            "streams": {name: each.model_dump() for name, each in taps.streams().items()} if taps else {},
        }

    def _keep(self, tracks: Tracks, files: list[list[Path]]) -> bool:
        """False if there is nothing to hear."""
        order, recording = self._order, tracks.recording
        lanes, loudest = kept_lanes(
            order.id, tracks, [each for each in files if isinstance(each, IsolationFiles)]
        )
        with suppress(InputError):
            if left := carry_names(record.load(order.after).lanes, lanes):
                names = ", ".join(left)
                self._notes.add(
                    f"Nobody in this run has plainly the turns of {names}. Name them again.", False
                )
        if not lanes:
            return False
        channels = f"{recording.channels} channel{'s' * (recording.channels > 1)}"
        result = record.Result(
            id=order.id,
            title=readable(order.title),
            time=time.time(),
            seconds=max(track.spectrogram.seconds for track in tracks.all),
            facts=[f"{channels} at {recording.rate / 1000:g} kHz"],
            command=order.command,
            again=order.again,
            files=[relative(path) for each in files for path in each],
            notes=[record.Note(**each) for each in self.told_notes()],
            lanes=lanes,
            top=tracks.top,
            loudest=loudest,
            peak=max(track.peak for track in tracks.all),
        )
        result.save()
        record.forget_replaced(result)
        return True


def _outcome(run: Run, line: Line) -> dict[str, Any]:
    try:
        line.listen(run.obey)
        return run.work() | {"state": "done"}
    except KeyboardInterrupt:
        return {"state": "cancelled"}
    except FlowbssError as error:
        problem = str(error)
    except MemoryError:
        problem = "There is not enough memory. Close other programs, or use fewer channels."
    except OSError as error:
        problem = f"{error.filename or 'flowbss'}: {error.strerror or error}."
    return {"state": "failed", "error": readable(problem)}


def main() -> None:
    line = Line()
    order = Order.model_validate_json(line.first())
    logging.getLogger("flowbss").setLevel(logging.INFO)
    COMPILING.addHandler(_Compiling(line))
    COMPILING.setLevel(logging.INFO)
    warnings.simplefilter("default", FlowbssWarning)
    warnings.showwarning = lambda *_, **__: None  # the page shows ours
    with confined(Path()), taking_notes() as notes:
        run = Run(order, line, notes)
        signal.signal(signal.SIGINT, signal.default_int_handler)
        signal.signal(signal.SIGTERM, run.stop)
        outcome = _outcome(run, line)
        signal.signal(signal.SIGINT, signal.SIG_IGN)
        line.send(**outcome, notes=run.told_notes())
    line.drain()
    os._exit(0)  # a thread is still reading the line, which Python would take for a fault as it shuts down


if __name__ == "__main__":
    main()
