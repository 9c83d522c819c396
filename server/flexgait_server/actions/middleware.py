"""Holds every request that changes something to its key and its deadline, whatever the route."""

import hashlib

from starlette.concurrency import run_in_threadpool
from starlette.requests import ClientDisconnect, Request
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from flexgait_server.actions.attempts import Attempts, Reply
from flexgait_server.actions.expiry import ACTION_S, MEANT_AT_HEADER, deadline
from flexgait_server.api.problems import error_response
from flexgait_server.auth.access import SAFE_METHODS, visitor
from flexgait_server.auth.guard import may_be_large
from flexgait_server.kit.errors import Refusal
from flexgait_server.store.database import AWAY

KEY_HEADER = "Idempotency-Key"


class Once:
    """ASGI middleware. A request with neither header passes untouched."""

    def __init__(self, app: ASGIApp) -> None:
        self._app = app

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] != "http" or scope["method"] in SAFE_METHODS:
            return await self._app(scope, receive, send)
        request = Request(scope, receive)
        if KEY_HEADER not in request.headers and MEANT_AT_HEADER not in request.headers:
            return await self._app(scope, receive, send)
        try:
            reply = await self._act(request)
        except ClientDisconnect:
            return None
        except (Refusal, *AWAY) as error:
            reply = await _captured(error_response(error), scope, receive)
        for message in reply:
            await send(dict(message))  # the guard adds its headers to what it is given
        return None

    async def _act(self, request: Request) -> Reply:
        # A network can stall between the headers and the body, so the deadline counts once both are here.
        body = None if may_be_large(request) else await request.body()
        unread = [] if body is None else [{"type": "http.request", "body": body}]

        async def receive() -> Message:
            return unread.pop() if unread else await request.receive()

        async def perform() -> Reply:
            try:
                if not request.scope["path"].endswith("/stop"):
                    deadline(request, ACTION_S)
            except Refusal as error:
                return await _captured(error_response(error), request.scope, receive)
            return await _captured(self._app, request.scope, receive)

        key = request.headers.get(KEY_HEADER)
        if not key or (user := await run_in_threadpool(visitor, request)) is None:
            return await perform()
        # Each encoding of a form has its own boundary, so only JSON can be told from its retry.
        content = body if body and "json" in request.headers.get("content-type", "") else b""
        asked = hashlib.sha256(f"{request.method} {request.url} {user.role} ".encode() + content).hexdigest()
        attempts: Attempts = request.app.state.attempts
        return await attempts.once(user.id, key, asked, perform)


async def _captured(app: ASGIApp, scope: Scope, receive: Receive) -> Reply:
    reply: Reply = []

    async def keep(message: Message) -> None:
        reply.append(message)

    await app(scope, receive, keep)
    return reply
