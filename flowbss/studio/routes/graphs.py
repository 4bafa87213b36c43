"""Opening, editing, checking and saving graphs, and what passed their links."""

import threading
from typing import Annotated, Any

import numpy as np
from fastapi import APIRouter, Body, Query, Request, Response

from flowbss.engine.document import read_document
from flowbss.errors import InputError
from flowbss.report.pictures import png
from flowbss.studio.editor import drafts
from flowbss.studio.editor.drafts import Draft
from flowbss.studio.editor.edits import Edit, edited
from flowbss.studio.editor.palette import palette
from flowbss.studio.editor.review import review
from flowbss.studio.folder import existing_file
from flowbss.studio.results import streams
from flowbss.studio.results.close_ups import close_up
from flowbss.studio.results.mix import Mix, listening_gain, sound_file
from flowbss.studio.routes import responses
from flowbss.studio.runs.orders import Running, to_run

router = APIRouter(prefix="/api/graphs")
_SAVING = threading.Lock()


@router.get("")
def catalogue() -> dict[str, Any]:
    """The nodes, and the shipped graphs that run by themselves."""
    documents = {source: read_document(path) for source, path in drafts.shipped_files().items()}
    shipped = {source: each.description for source, each in documents.items() if not each.inputs}
    return palette() | {"shipped": shipped}


@router.post("/open")
def open_graph(source: Annotated[str, Body()], bypass: Annotated[list[str], Body()]) -> dict[str, Any]:
    draft, notes = drafts.opened(source, bypass)
    return {"draft": draft, "review": review(draft), "notes": notes}


@router.post("/check")
def check(draft: Draft) -> dict[str, Any]:
    return {"draft": draft, "review": review(draft)}


@router.post("/edit")
def edit(draft: Draft, edit: Annotated[Edit, Body()]) -> dict[str, Any]:
    draft, twins = edited(draft, edit)
    notes = [f"{name} has changed too, since it shares these values through a YAML alias." for name in twins]
    return {"draft": draft, "review": review(draft), "notes": notes}


@router.post("/save")
def save(draft: Draft, name: Annotated[str, Body()], consent: Annotated[str, Body()] = "") -> dict[str, Any]:
    with _SAVING:
        draft = drafts.saved(draft, name, consent)
    return {"draft": draft, "review": review(draft)}


@router.post("/command")
def command(asked: Running) -> dict[str, Any]:
    try:
        saved = asked.draft.is_on_disk
    except InputError:
        saved = False
    return {"command": to_run(asked).command, "saved": saved}


def _length(stream: int, channel: int) -> tuple[float, int]:
    with sound_file(streams.sound_of(stream, channel)) as sound:
        return sound.frames / sound.samplerate, sound.samplerate


@router.get("/streams/{stream}/picture")
def stream_picture(stream: int) -> Response:
    return responses.picture(png(np.load(existing_file(streams.levels_of(stream)))))


@router.get("/streams/{stream}/{channel}/picture")
def channel_picture(stream: int, channel: int, peak: Annotated[float, Query(ge=0, lt=1e39)]) -> Response:
    """The channels of a link share a scale, which its `peak` sets."""
    seconds, rate = _length(stream, channel)
    levels = close_up(streams.sound_of(stream, channel), 0, max(seconds, 0.1), rate / 2)
    return responses.picture(png(levels - 20 * np.log10(max(peak, 1e-9) * streams.BRIGHTEST)))


@router.get("/streams/{stream}/{channel}/sound")
def channel_sound(
    request: Request, stream: int, channel: int, peak: Annotated[float, Query(ge=0, lt=1e39)]
) -> Response:
    seconds, _ = _length(stream, channel)
    return responses.sound(
        request, Mix([streams.sound_of(stream, channel)], "pcm16", listening_gain(peak), seconds)
    )
