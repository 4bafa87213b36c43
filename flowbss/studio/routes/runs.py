"""Starting and stopping runs, and the socket on which a page follows them."""

import asyncio
import json
from contextlib import suppress
from typing import Annotated, Any

from fastapi import APIRouter, Body, Depends, WebSocket, WebSocketDisconnect
from starlette.requests import HTTPConnection

from flowbss.studio.results.record import Isolating
from flowbss.studio.runs import orders
from flowbss.studio.runs.jobs import Jobs, input_devices

router = APIRouter(prefix="/api")


async def _jobs(connection: HTTPConnection) -> Jobs:
    return connection.app.state.jobs


TheJobs = Annotated[Jobs, Depends(_jobs)]


@router.post("/runs/isolate")
async def isolate(jobs: TheJobs, asked: Isolating, after: str = "") -> dict[str, Any]:
    return jobs.start(orders.to_isolate(asked, after))


@router.post("/runs/graph")
async def run_graph(jobs: TheJobs, asked: orders.Running) -> dict[str, Any]:
    return jobs.start(orders.to_run(asked))


@router.post("/runs/live")
async def listen(jobs: TheJobs, asked: orders.Listening) -> dict[str, Any]:
    return jobs.start(orders.to_listen(asked))


@router.post("/runs/live/hear")
async def hear(jobs: TheJobs, voice: Annotated[int | None, Body(embed=True, ge=0)] = None) -> None:
    jobs.hear(voice)


@router.post("/runs/{kind}/stop")
async def stop(jobs: TheJobs, kind: orders.Kind) -> None:
    await jobs.stop(kind)


@router.get("/devices")
async def devices() -> dict[str, Any]:
    return await input_devices()


@router.websocket("/events")
async def events(jobs: TheJobs, socket: WebSocket) -> None:
    async def pass_on() -> None:
        with jobs.watched() as messages, suppress(WebSocketDisconnect, RuntimeError):
            while True:
                await socket.send_text(json.dumps(await messages.get()))

    await socket.accept()
    passing = asyncio.create_task(pass_on())
    try:
        while (await socket.receive())["type"] != "websocket.disconnect":
            pass
    finally:
        passing.cancel()
