"""Listing the folder, and adding to it."""

from collections.abc import AsyncIterator
from typing import Any

from fastapi import APIRouter, Request

from flowbss import example
from flowbss.studio import folder, uploads
from flowbss.studio.guard import UPLOAD_PATH

router = APIRouter()


@router.get("/api/files")
def listing() -> dict[str, Any]:
    return folder.listing()


@router.post(UPLOAD_PATH)
async def upload(request: Request, name: str) -> dict[str, str]:
    path = await uploads.receive(name, int(request.headers.get("content-length", 0)), request.stream())
    return {"path": path.as_posix(), "kind": folder.KINDS[path.suffix.lower()]}


@router.post("/api/demo")
async def demo() -> dict[str, str]:
    """The embedded conversation is copied in, since nothing outside the folder is read by a run."""

    async def whole() -> AsyncIterator[bytes]:
        yield example.CONVERSATION.read_bytes()

    return {"path": (await uploads.receive("demo.flac", 0, whole())).as_posix()}
