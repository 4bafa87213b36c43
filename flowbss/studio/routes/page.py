"""The page itself, with its scripts and styles."""

import json
import secrets
from functools import cache
from importlib.resources import files
from pathlib import Path
from string import Template

from fastapi import APIRouter, HTTPException, Request, Response

from flowbss import __version__
from flowbss.directions.catalogue import CATALOGUE
from flowbss.limits import MOST_SOURCES
from flowbss.report.markup import Markup, join, readable, tag
from flowbss.studio import uploads
from flowbss.studio.results import close_ups, streams

router = APIRouter()
_TYPES = {".js": "text/javascript", ".css": "text/css", ".txt": "text/plain"}
_POLICY = (
    "default-src 'self'; script-src 'self' 'nonce-{nonce}'; connect-src 'self' ws://{host}; "
    "img-src 'self' data:; object-src 'none'; base-uri 'none'; form-action 'none'; frame-ancestors 'none'"
)


@cache
def _assets() -> dict[str, Path]:
    """By their addresses. The player is the report's own."""
    page, report = Path(str(files("flowbss.studio"))) / "page", Path(str(files("flowbss.report")))
    own = {
        path.relative_to(page).as_posix(): path for path in sorted(page.rglob("*")) if path.suffix in _TYPES
    }
    return {name: report / name for name in ("player.css", "player.js")} | own


def _as_script(value: object) -> Markup:
    return Markup(json.dumps(value).replace("<", "\\u003c"))


def _facts() -> dict[str, object]:
    return {
        "version": __version__,
        "folder": readable(Path.cwd()),
        "uploadLimit": uploads.MOST_BYTES,
        "mostPeople": MOST_SOURCES,
        "closeUps": [close_ups.SHORTEST, close_ups.LONGEST, close_ups.COLUMNS],
        "streamSeconds": streams.SECONDS,
        "arrays": {
            name: {"title": title, "positions": array.positions}
            for name, (array, title, _) in CATALOGUE.items()
        },
    }


@router.get("/")
def page(request: Request, token: str) -> Response:
    """An import map adds the token to each module's address."""
    nonce = secrets.token_urlsafe()
    addresses = {f"/page/{name}": f"/page/{name}?token={token}" for name in _assets()}
    scripts = {name: address for name, address in addresses.items() if name.endswith(".js")}
    styles = sorted((name for name in addresses if name.endswith(".css")), key=lambda name: name.count("/"))
    head = [
        *(tag("link", rel="stylesheet", href=addresses[name]) for name in styles),
        tag("script", _as_script({"imports": scripts}), type="importmap", nonce=nonce),
        *(tag("link", rel="modulepreload", href=address) for address in scripts.values()),
        tag("script", _as_script(_facts()), type="application/json", id="facts"),
        tag("script", type="module", src=scripts["/page/main.js"]),
    ]
    template = Template(_assets()["main.js"].with_name("index.html").read_text(encoding="utf-8"))
    policy = _POLICY.format(nonce=nonce, host=request.headers["host"])
    return Response(
        template.substitute(head=join(head)), 200, {"Content-Security-Policy": policy}, "text/html"
    )


@router.get("/page/{name:path}")
async def asset(name: str) -> Response:
    if not (path := _assets().get(name)):
        raise HTTPException(404)
    return Response(path.read_bytes(), media_type=_TYPES[path.suffix])
