"""The routes: a request in, one step, a reply out."""

import asyncio
import json
from collections.abc import Callable
from functools import partial
from importlib.util import find_spec
from pathlib import Path
from typing import Any

from fastapi import FastAPI, Request
from fastapi.responses import HTMLResponse, JSONResponse, Response
from fastapi.staticfiles import StaticFiles
from starlette.concurrency import run_in_threadpool
from starlette.datastructures import UploadFile
from starlette.formparsers import MultiPartException, MultiPartParser
from starlette.requests import ClientDisconnect

from vaxsurge.core.messages import InputError
from vaxsurge.read import Upload
from vaxsurge.report.page import stylesheet, templates
from vaxsurge.report.template import blank_workbook
from vaxsurge.web import form, steps
from vaxsurge.web.guard import UPLOAD_LIMIT, Guard, too_large

_HERE = Path(__file__).parent
_BYTES = "application/octet-stream"
#: Steps at a time: a slow one must not hold up the next, nor a dragged slider pile up dozens.
_AT_ONCE = 3


class _InMemory(MultiPartParser):
    """Starlette would spill a large upload to a temporary file. A line list must not touch disk."""

    spool_max_size = UPLOAD_LIMIT + 1


def create_app(port: int, limit: int = UPLOAD_LIMIT) -> FastAPI:
    app = FastAPI(openapi_url=None)
    app.add_middleware(Guard, port=port, limit=limit)
    app.mount("/static", StaticFiles(directory=_HERE / "static"))
    page, turn = _page(limit), asyncio.Semaphore(_AT_ONCE)

    async def run(request: Request, step: Callable[[], dict[str, Any] | bytes]) -> Response:
        async with turn:
            if await request.is_disconnected():
                raise ClientDisconnect
            reply = await run_in_threadpool(step)
        return (
            Response(reply, media_type=_BYTES) if isinstance(reply, bytes) else JSONResponse(reply)
        )

    @app.exception_handler(InputError)
    def refuse(request: Request, error: InputError) -> Response:
        # Bad input is an ordinary reply of this app. As a 400, browsers would log it as a fault.
        return JSONResponse({"error": form.relabelled(str(error)), "option": error.option})

    @app.exception_handler(ClientDisconnect)
    def drop(request: Request, error: ClientDisconnect) -> Response:
        return Response(status_code=204)

    @app.get("/")
    def index() -> Response:
        return HTMLResponse(page)

    @app.get("/report.css")
    def report_css() -> Response:
        return Response(stylesheet(), media_type="text/css")

    @app.get("/template.xlsx")
    def template() -> Response:
        return Response(blank_workbook(), media_type=_BYTES)

    @app.post("/api/origins")
    async def origins(request: Request) -> Response:
        return await run(request, partial(steps.list_origins, *await _uploads(request)))

    @app.post("/api/read")
    async def read(request: Request) -> Response:
        return await run(request, partial(steps.read, *await _uploads(request)))

    @app.post("/api/answer")
    async def answer(request: Request) -> Response:
        return await run(request, partial(steps.answer, _object(await request.body())))

    @app.post("/api/download/{extension}")
    async def download(request: Request, extension: str) -> Response:
        return await run(request, partial(steps.download, _object(await request.body()), extension))

    return app


def _page(limit: int) -> str:
    return (
        templates(_HERE)
        .get_template("index.html")
        .render(
            fields=form.FIELDS,
            groups=form.groups(),
            questions=form.QUESTIONS,
            limit=limit,
            too_large=too_large(limit),
            has_pdf=find_spec("typst") is not None,
        )
    )


def _object(text: str | bytes) -> dict[str, Any]:
    try:
        value = json.loads(text)
    except (ValueError, RecursionError):
        value = None
    if not isinstance(value, dict):
        raise InputError("The request is not a JSON object. Reload the page.")
    return value


async def _uploads(request: Request) -> tuple[steps.Uploads, dict[str, Any]]:
    """The files by the option that each is for, and the options that were typed."""
    try:
        if not request.headers.get("content-type", "").startswith("multipart/form-data"):
            raise MultiPartException("It is not a form.")
        parts = await _InMemory(request.headers, request.stream()).parse()
    except (MultiPartException, ValueError):
        raise InputError("The upload did not arrive whole. Add the file again.", "file") from None
    uploads: dict[str, list[Upload]] = {name: [] for name in ("file", *form.FILE_OPTIONS)}
    options: dict[str, Any] = {}
    try:
        for name, part in parts.multi_items():
            if name in uploads and isinstance(part, UploadFile):
                uploads[name].append(Upload(part.filename or name, await part.read()))
            elif name == "options" and isinstance(part, str):
                options = _object(part)
            else:
                raise InputError(f"{name!r} must be an uploaded file that the form asks for.")
    finally:
        await parts.close()
    return uploads, options
