"""One recording, on a worker."""

import logging
import os
import threading
import time
import warnings
from functools import cache
from pathlib import Path
from typing import Any

from distributed import get_worker
from threadpoolctl import threadpool_limits

from flowbss.allocator import reuse_freed_memory
from flowbss.cluster.ledger import STATE
from flowbss.cluster.recipe import Recipe
from flowbss.cluster.record import Record
from flowbss.engine.scheduler import Scheduler
from flowbss.errors import FlowbssError, FlowbssWarning, InputError
from flowbss.io.manifest import is_manifest

_thread = threading.local()


class _Unwanted(Exception):
    """The batch was interrupted, or the worker is closing."""


class _Notes(logging.Handler):
    def emit(self, record: logging.LogRecord) -> None:
        getattr(_thread, "notes", []).append(record.getMessage())


def attempt(recipe: Recipe, record: Record, output: Path, key: str) -> Record:
    """Gives the record as done or failed, or as it was if this task has been begun before.

    dask hands a dead worker's task to the next worker, which it may kill too; the mark prevents that.
    Raises only if this worker is of no use for any recording.
    """
    _prepare_process()
    mark = output / STATE / key
    try:
        mark.touch(exist_ok=False)
    except FileExistsError:
        return record
    except OSError as error:
        raise FlowbssError(
            f"The worker {get_worker().address} cannot write to {output}: {error.strerror}. "
            "Workers need the inputs, the graph and the output under the same paths as this machine."
        ) from None
    try:
        if not recipe.has_digest(record.graph_digest):
            raise FlowbssError(
                f"The worker {get_worker().address} has another version of flowbss or of {recipe.graph}. "
                "Make them the same everywhere, and leave the graph alone during a batch."
            )
        return _outcome(recipe, record, output, key)
    finally:
        mark.unlink(missing_ok=True)


def _outcome(recipe: Recipe, record: Record, output: Path, key: str) -> Record:
    start, _thread.warnings, _thread.notes = time.perf_counter(), [], []
    try:
        record = record.model_copy(update=_separate(recipe, record, output, key))
    except _Unwanted:
        pass
    except FlowbssError as error:
        record = record.failed(error)
    except MemoryError:
        record = record.failed("There is not enough memory. Run fewer jobs at once.")
    except (Exception, SystemExit) as error:
        record = record.failed(repr(error))
    record.warnings = list(dict.fromkeys(_thread.warnings))
    record.notes = list(dict.fromkeys(_thread.notes))
    record.elapsed = round(time.perf_counter() - start, 3)
    del _thread.warnings, _thread.notes
    return record


def _separate(recipe: Recipe, record: Record, output: Path, key: str) -> dict[str, Any]:
    folder, worker = output / record.folder, get_worker()
    scheduler = recipe.schedule(Path(record.input), folder)
    if strays := [path for path in _written(scheduler) if folder not in Path(os.path.normpath(path)).parents]:
        raise InputError(f"The graph would write {strays[0]}, but a batch keeps each result in {folder}.")
    duration = 0.0

    def progress(done: float, _: float | None) -> None:
        """A thread cannot be stopped from outside, so it looks whether it is still wanted."""
        nonlocal duration
        duration = done
        if (
            worker.status.name == "closing"
            or getattr(worker.state.tasks.get(key), "state", "") == "cancelled"
        ):
            raise _Unwanted

    scheduler.run(progress)
    # Asked again, since a survey settles the number of files.
    written = [path for path in _written(scheduler) if path.exists() and not is_manifest(path)]
    return {
        "status": "done",
        "results": [path.relative_to(output).as_posix() for path in written],
        "bytes": sum(path.stat().st_size for path in written),
        "duration": round(duration, 3),
    }


def _written(scheduler: Scheduler) -> list[Path]:
    """All that the run may make, replace or remove."""
    return [*dict.fromkeys(path for stage in scheduler.stages.values() for path in stage.node.files_written)]


@cache
def _prepare_process() -> None:
    """One thread for each task, and its warnings to itself, which `catch_warnings` cannot do for threads."""
    for name in ("FLOWBSS_THREADS", "OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"):
        os.environ[name] = "1"
    threadpool_limits(1)  # for the libraries that have read those already
    reuse_freed_memory()
    logging.getLogger("flowbss").addHandler(_Notes())
    logging.getLogger("flowbss").setLevel(logging.INFO)
    show = warnings.showwarning

    def keep(message: Warning | str, category: type[Warning], *details: Any, **named: Any) -> None:
        if issubclass(category, FlowbssWarning) and hasattr(_thread, "warnings"):
            _thread.warnings.append(str(message))
        else:
            show(message, category, *details, **named)

    warnings.simplefilter("always", FlowbssWarning)
    warnings.showwarning = keep
