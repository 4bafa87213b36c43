"""All the routes as one application, whose every failure is a sentence for the page."""

from collections.abc import AsyncIterator
from contextlib import asynccontextmanager, suppress

from fastapi import FastAPI, Request
from fastapi.exceptions import RequestValidationError
from fastapi.responses import JSONResponse
from starlette.exceptions import HTTPException
from starlette.requests import ClientDisconnect

from flowbss.errors import FlowbssError, InputError
from flowbss.report.markup import readable
from flowbss.studio.editor.drafts import WouldReplace
from flowbss.studio.results.streams import clear_streams
from flowbss.studio.routes import files, graphs, page, results, runs
from flowbss.studio.runs.jobs import Jobs
from flowbss.studio.uploads import TooLarge


@asynccontextmanager
async def _lifetime(app: FastAPI) -> AsyncIterator[None]:
    app.state.jobs = Jobs()
    yield
    await app.state.jobs.close()
    with suppress(InputError):
        clear_streams()


async def _explain(_: Request, error: Exception) -> JSONResponse:
    if isinstance(error, WouldReplace):
        return JSONResponse({"error": readable(error), "stamp": error.stamp}, 409)
    if isinstance(error, HTTPException):
        return JSONResponse({"error": f"{error.detail}."}, error.status_code)
    if isinstance(error, RequestValidationError):
        problem = "; ".join(f"{each['loc'][-1]}: {each['msg']}" for each in error.errors()[:3]) + "."
    elif isinstance(error, OSError):
        problem = f"{error.filename or 'flowbss'}: {error.strerror or error}."
    elif isinstance(error, UnicodeError):
        problem = "This holds a character that is not valid Unicode."
    else:
        problem = str(error)
    return JSONResponse({"error": readable(problem)}, 413 if isinstance(error, TooLarge) else 400)


def application() -> FastAPI:
    app = FastAPI(openapi_url=None, lifespan=_lifetime, redirect_slashes=False)
    for module in (page, files, results, graphs, runs):
        app.include_router(module.router)
    for kind in (
        FlowbssError,
        HTTPException,
        OSError,
        UnicodeError,
        RequestValidationError,
        ClientDisconnect,
    ):
        app.add_exception_handler(kind, _explain)
    return app
