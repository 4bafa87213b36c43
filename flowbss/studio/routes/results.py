"""Seeing, hearing, naming and downloading results."""

from pathlib import Path
from typing import Annotated, Any

from fastapi import APIRouter, Body, Query, Request, Response
from fastapi.responses import FileResponse

from flowbss.errors import InputError
from flowbss.report.pictures import png
from flowbss.report.spectrogram import frequency_marks
from flowbss.studio.folder import existing_file
from flowbss.studio.results import record
from flowbss.studio.results.close_ups import LONGEST, SHORTEST, close_up
from flowbss.studio.results.downloads import archive, download_names
from flowbss.studio.results.mix import Mix, listening_gain
from flowbss.studio.routes import responses
from flowbss.studio.uploads import safe_name

router = APIRouter(prefix="/api/results")
LONGEST_NAME = 60  # characters


def _stem(result: record.Result) -> str:
    return safe_name(Path(result.files[0]).parent.name if result.files else "") or "result"


@router.get("")
def listing() -> list[dict[str, Any]]:
    return [
        each.model_dump(include={"id", "title", "time", "seconds"})
        | {"people": [lane.name or lane.label for lane in each.lanes if lane.role in ("person", "sound")]}
        for each in record.all_results()
    ]


@router.get("/{id}")
def result(id: str) -> dict[str, Any]:
    found = record.load(id)
    lanes = [lane.model_dump() | {"trouble": lane.trouble} for lane in found.lanes]
    return found.model_dump() | {"lanes": lanes, "marks": frequency_marks(found.top)}


@router.post("/{id}/lanes/{lane}/name")
async def name(id: str, lane: int, name: Annotated[str, Body(embed=True, max_length=LONGEST_NAME)]) -> None:
    """It runs in the event loop, so that two names given at once are both kept."""
    found = record.load(id)
    found.lane(lane).name = " ".join(name.split())
    found.save()


@router.get("/{id}/lanes/{lane}/overview")
def overview(id: str, lane: int) -> Response:
    return responses.picture(existing_file(record.overview_of(id, lane)).read_bytes())


@router.get("/{id}/lanes/{lane}/close-up")
def closer(
    id: str,
    lane: int,
    start: Annotated[float, Query(ge=0, lt=1e9)],
    seconds: Annotated[float, Query(ge=SHORTEST, le=LONGEST)],
) -> Response:
    found = record.load(id)
    levels = close_up(Path(found.lane(lane).sound), start, seconds, found.top)
    return responses.picture(png(levels - found.loudest))


@router.get("/{id}/mix")
def mix(
    request: Request,
    id: str,
    lanes: Annotated[str, Query(pattern=r"^(\d{1,4},?){0,99}$")],
    download: bool = False,
) -> Response:
    """To listen to, it is 16-bit and brought up to a good level. A download is the plain sum."""
    found = record.load(id)
    paths = [Path(found.lane(int(each)).sound) for each in dict.fromkeys(lanes.split(",")) if each]
    if download:
        return responses.sound(request, Mix(paths, "float32", 1, found.seconds), f"{_stem(found)}_mix.wav")
    return responses.sound(request, Mix(paths, "pcm16", listening_gain(found.peak), found.seconds))


@router.get("/{id}/file")
def file(id: str, path: str) -> Response:
    if not (name := download_names(record.load(id)).get(path)):
        raise InputError(f"{path} is not among this result's files.")
    return FileResponse(existing_file(path), 200, responses.as_download(name), "application/octet-stream")


@router.get("/{id}/archive")
def all_files(id: str) -> Response:
    found = record.load(id)
    return responses.Pieces(
        archive(found), 200, responses.as_download(f"{_stem(found)}.zip"), "application/zip"
    )
