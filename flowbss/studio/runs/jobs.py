"""The runs that the server has started: one of each kind at a time. They outlive any page."""

import asyncio
import json
import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from subprocess import DEVNULL, PIPE
from typing import Any

from flowbss.errors import InputError
from flowbss.io.workspace import Workspace
from flowbss.studio.folder import within
from flowbss.studio.runs.orders import Kind, Order

PATIENCE = 10  # seconds that a cancelled run has to clean up
LAST_PATIENCE = 60  # seconds that a take has to be closed and drawn, when the server ends
LONGEST_MESSAGE = 1 << 26  # bytes
MOST_WAITING = 20  # readings, for a page that has fallen behind
_PATH = os.pathsep.join(
    map(os.path.abspath, filter(None, os.environ.get("PYTHONPATH", "").split(os.pathsep)))
)


async def _python(module: str, **options: Any) -> asyncio.subprocess.Process:
    """It imports nothing from the studio's folder, and Ctrl-C in the terminal reaches it only through us."""
    words = sys.executable, "-P", "-m", f"flowbss.studio.runs.{module}"
    environment = os.environ | {"PYTHONPATH": _PATH}
    return await asyncio.create_subprocess_exec(
        *words, stdout=PIPE, env=environment, start_new_session=True, limit=LONGEST_MESSAGE, **options
    )


async def input_devices() -> dict[str, Any]:
    process = await _python("inputs", stdin=DEVNULL, stderr=DEVNULL)
    try:
        printed, _ = await asyncio.wait_for(process.communicate(), 2 * PATIENCE)
        return json.loads(printed.splitlines()[-1])
    except (TimeoutError, ValueError, IndexError):
        with suppress(ProcessLookupError):
            process.kill()
        return {"devices": [], "trouble": "The sound system did not say which devices it has. Look again."}


def _remove_drafts(order: Order) -> None:
    """Those of a killed run. Its folder was new, so no later run would come to tidy it."""
    if order.kind == "isolate":
        with suppress(OSError, InputError):
            workspace = Workspace(within(order.folder), "source")
            if workspace.enter():
                workspace.leave()
            Path(order.folder).rmdir()


class _Job:
    def __init__(self, order: Order) -> None:
        self.state: dict[str, Any] = order.model_dump(
            include={"kind", "id", "title", "command", "folder", "args"}
        )
        self.state |= {"state": "running", "step": "starting", "notes": []}
        if not isinstance(order.graph, str):
            self.state["digest"] = order.graph.digest
        self.process: asyncio.subprocess.Process | None = None
        self.task: asyncio.Task[None]

    def tell(self, **order: Any) -> None:
        if self.process and self.process.stdin and not self.process.stdin.is_closing():
            self.process.stdin.write(json.dumps(order).encode() + b"\n")

    def kill(self) -> None:
        if self.process and self.process.returncode is None:
            self.process.kill()

    def kill_if_stuck(self) -> None:
        if self.state["step"] != "drawing" and not self.state.get("live"):
            self.kill()


class Jobs:
    def __init__(self) -> None:
        self._jobs: dict[Kind, _Job] = {}
        self._pages: set[asyncio.Queue[dict[str, Any]]] = set()

    @contextmanager
    def watched(self) -> Iterator[asyncio.Queue[dict[str, Any]]]:
        """The messages for one page: each job's state now and at every change, and live readings."""
        page: asyncio.Queue[dict[str, Any]] = asyncio.Queue()
        for job in self._jobs.values():
            page.put_nowait({"job": job.state})
        self._pages.add(page)
        try:
            yield page
        finally:
            self._pages.remove(page)

    def _change(self, job: _Job, changes: dict[str, Any]) -> None:
        passing = "reading" in changes or "done" in changes
        if "reading" not in changes:
            job.state = job.state | changes
        for page in self._pages:
            if not passing or page.qsize() < MOST_WAITING:
                page.put_nowait(changes if "reading" in changes else {"job": job.state})

    def _running(self, kind: Kind) -> _Job | None:
        job = self._jobs.get(kind)
        return job if job and job.state["state"] == "running" else None

    def start(self, order: Order) -> dict[str, Any]:
        if earlier := self._running(order.kind):
            raise InputError(f"{earlier.state['title']} is still running. Wait for it, or stop it first.")
        job = self._jobs[order.kind] = _Job(order)
        job.task = asyncio.create_task(self._follow(job, order))
        self._change(job, {})
        return job.state

    async def _follow(self, job: _Job, order: Order) -> None:
        try:
            job.process = process = await _python("worker", stdin=PIPE)
            job.tell(**order.model_dump())
            if job.state.get("stopping"):
                job.tell(stop=True)
            assert process.stdout
            async for line in process.stdout:
                if line.endswith(b"\n"):
                    self._change(job, json.loads(line))
            problem = f"Its process ended with the status {await process.wait()}, as when memory runs out."
        except OSError as error:
            problem = f"Its process could not be started: {error.strerror}."
        if job.state["state"] == "running":
            _remove_drafts(order)
            ending = {"state": "failed", "error": f"The run broke off. {problem}"}
            self._change(job, {"state": "cancelled"} if job.state.get("stopping") else ending)

    def hear(self, voice: int | None) -> None:
        if job := self._running("live"):
            job.tell(hear=voice)

    async def stop(self, kind: Kind) -> None:
        """Returns when the run has ended."""
        if job := self._running(kind):
            self._change(job, {"stopping": True})
            job.tell(stop=True)
            asyncio.get_running_loop().call_later(PATIENCE, job.kill_if_stuck)
            await asyncio.shield(job.task)

    async def close(self) -> None:
        with suppress(TimeoutError):
            await asyncio.wait_for(asyncio.gather(*map(self.stop, self._jobs)), LAST_PATIENCE)
        for job in self._jobs.values():
            job.kill()
