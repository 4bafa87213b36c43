"""Answers that are not JSON: sound that can be sought in, pictures, and downloads."""

import re
from collections.abc import Generator
from urllib.parse import quote

from fastapi import Request, Response
from fastapi.responses import StreamingResponse
from starlette.types import Receive, Scope, Send

from flowbss.studio.results.mix import Mix


class Pieces(StreamingResponse):
    """It closes its files as soon as the browser has had enough."""

    def __init__(self, pieces: Generator[bytes], status: int, headers: dict[str, str], kind: str) -> None:
        super().__init__(pieces, status, headers, kind)
        self._pieces = pieces

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        try:
            await super().__call__(scope, receive, send)
        finally:
            self._pieces.close()


def as_download(name: str) -> dict[str, str]:
    return {"Content-Disposition": f"attachment; filename*=utf-8''{quote(name, safe='')}"}


def picture(png: bytes) -> Response:
    return Response(png, media_type="image/png")


def sound(request: Request, mix: Mix, download: str = "") -> Response:
    """A range of any other form is ignored, as HTTP allows."""
    headers = {"Accept-Ranges": "bytes"} | (as_download(download) if download else {})
    start, end = 0, mix.size
    if asked := re.fullmatch(r"bytes=(\d{1,18})-(\d{0,18})", request.headers.get("range", "")):
        start, end = int(asked[1]), min(end, int(asked[2] or end) + 1)
        if start >= end:
            return Response(status_code=416, headers={"Content-Range": f"bytes */{mix.size}"})
        headers["Content-Range"] = f"bytes {start}-{end - 1}/{mix.size}"
    headers["Content-Length"] = str(end - start)
    return Pieces(mix.read(start, end), 206 if asked else 200, headers, "audio/wav")
