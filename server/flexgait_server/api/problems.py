"""Turn every error into one sentence with the right status: JSON for the API, a page for a browser."""

import errno
import logging
from collections.abc import Callable
from contextlib import suppress
from functools import partial
from typing import Any
from urllib.parse import quote

from fastapi import FastAPI, Request, WebSocket, WebSocketDisconnect
from fastapi.exceptions import RequestValidationError, WebSocketRequestValidationError
from pydantic import BaseModel
from sqlalchemy.exc import IntegrityError
from starlette.exceptions import HTTPException
from starlette.responses import JSONResponse, RedirectResponse, Response

from flexgait.errors import FlexgaitError
from flexgait_server.kit.errors import Refusal
from flexgait_server.kit.jsonable import Json, plain
from flexgait_server.store.database import AWAY

logger = logging.getLogger(__name__)

ErrorPage = Callable[[Request, int, str], Response]
_BOUNDS = ("ge", "gt", "le", "lt")
_PLAINER = {
    "missing": "must be given",
    "string_too_short": "must not be empty",
    "int_type": "must be a whole number",
    "int_from_float": "must be a whole number",
    "float_type": "must be a number",
}


class Problem(BaseModel):
    """Why a request was refused."""

    detail: str
    fields: dict[str, str] | None = None
    bounds: dict[str, dict[str, float]] | None = None


def _malformed(error: RequestValidationError | WebSocketRequestValidationError) -> Json:
    faults, bounds = {}, {}
    for fault in error.errors()[:20]:
        where = fault["loc"][1:] if fault["type"] != "json_invalid" else ()
        name = ".".join(map(str, where)) or "request"
        faults[name] = _PLAINER.get(fault["type"]) or fault["msg"].removeprefix("Value error, ").rstrip(".")
        if limits := {key: limit for key, limit in fault.get("ctx", {}).items() if key in _BOUNDS}:
            bounds[name] = limits
    detail = "; ".join(f"{name}: {fault}" for name, fault in faults.items()) + "."
    return {"detail": detail, "fields": faults, "bounds": bounds}


def _explain(error: BaseException) -> tuple[int, Json]:
    match error:
        case Refusal():
            return error.status, {"detail": str(error), **error.extra}
        case FlexgaitError():
            return 422, {"detail": str(error)}
        case RequestValidationError() | WebSocketRequestValidationError():
            return 422, _malformed(error)
        case HTTPException():
            return error.status_code, {"detail": error.detail}
        case IntegrityError():
            return 409, {"detail": "Someone else changed this at the same moment. Reload, and try again."}
        case OSError(errno=errno.ENOSPC | errno.EDQUOT):
            return 507, {"detail": "The server's disk is full."}
    if isinstance(error, AWAY):
        if "full" in str(getattr(error, "orig", "")).lower().split():
            return 507, {"detail": "The server's disk is full."}
        return 503, {"detail": "The database does not answer. Running sessions go on, and are recorded."}
    return 500, {"detail": "The server failed to answer this request. Its log has the details."}


def _reply_to(error: BaseException) -> tuple[int, Json, dict[str, str]]:
    """The status, body and headers that answer an error."""
    status, body = _explain(error)
    headers = dict(getattr(error, "headers", None) or {})
    if status == 401:
        headers["WWW-Authenticate"] = "Bearer"
    if "retry_after_s" in body:
        headers["Retry-After"] = str(body["retry_after_s"])
    body["detail"] = body["detail"].encode(errors="replace").decode()
    return status, plain(body), headers


def error_response(error: BaseException) -> JSONResponse:
    """For middleware, which the app's handlers do not cover."""
    status, body, headers = _reply_to(error)
    return JSONResponse(body, status, headers)


async def _handle(error_page: ErrorPage, request: Request | WebSocket, error: Exception) -> Any:
    status, body, headers = _reply_to(error)
    if isinstance(request, WebSocket) and isinstance(error, OSError) and error.errno is None:
        return None  # how an ASGI server says that the client has gone
    if status > 500:
        logger.warning("A request failed: %s", body["detail"])
    elif status == 500 and isinstance(error, OSError):  # uvicorn logs the others
        logger.error("A request failed.", exc_info=error)
    if isinstance(request, WebSocket):
        with suppress(WebSocketDisconnect):
            await request.close(1008)
        return None  # a closed websocket takes no response
    path = request.scope["path"]
    if not path.startswith("/api/"):
        if status == 401:
            query = request.scope["query_string"].decode("latin-1")
            return RedirectResponse(f"/sign-in?next={quote(f'{path}?{query}' if query else path)}", 303)
        if status != 503:
            return error_page(request, status, body["detail"])
    return JSONResponse(body, status, headers)


def install(app: FastAPI, error_page: ErrorPage) -> None:
    known = (FlexgaitError, RequestValidationError, WebSocketRequestValidationError, HTTPException)
    for kind in (*known, IntegrityError, OSError, *AWAY, Exception):
        app.add_exception_handler(kind, partial(_handle, error_page))
