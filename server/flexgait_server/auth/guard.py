"""The checks that come before any route, and the headers that every reply carries."""

import ipaddress
import socket
from urllib.parse import urlsplit

from starlette.concurrency import run_in_threadpool
from starlette.datastructures import MutableHeaders
from starlette.middleware.body_limit import MAX_BODY_SIZE_SCOPE_KEY
from starlette.requests import HTTPConnection
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from flexgait_server.api.problems import error_response
from flexgait_server.auth.access import SAFE_METHODS, address_of, visitor
from flexgait_server.auth.rates import RateLimit
from flexgait_server.kit.errors import Forbidden, NotSignedIn, Refusal, TooLarge, TooMany
from flexgait_server.kit.settings import Settings
from flexgait_server.store.database import AWAY

MAX_BODY_BYTES = 2**20
"""The limit of a route that does not give its own `max_body_size`."""

# Styles may be inline because Plotly and Swagger UI insert theirs. Scripts may not.
CONTENT_SECURITY_POLICY = (
    "default-src 'self'; script-src 'self'; style-src 'self' 'unsafe-inline'; img-src 'self' data: blob:; "
    "object-src 'none'; base-uri 'none'; form-action 'self'; frame-ancestors 'self'"
)
_HEADERS = {
    "Content-Security-Policy": CONTENT_SECURITY_POLICY,
    "Cache-Control": "no-store",
    "X-Content-Type-Options": "nosniff",
    "Referrer-Policy": "same-origin",
    "Cross-Origin-Resource-Policy": "same-origin",
}


def _is_address(host: str) -> bool:
    try:
        ipaddress.ip_address(host)
    except ValueError:
        return False
    return True


def _host_name(header: str) -> str:
    try:
        return urlsplit(f"//{header}").hostname or ""
    except ValueError:
        return ""


class _Reply:
    """Adds our headers, and gives the framework's bare 413 the form and the words of our other errors."""

    def __init__(self, scope: Scope, receive: Receive, send: Send) -> None:
        self._scope, self._receive, self._send = scope, receive, send
        self._refused = False

    async def send(self, message: Message) -> None:
        limit = self._scope.get(MAX_BODY_SIZE_SCOPE_KEY)
        if message.get("status") == 413 and limit and not self._refused:
            size = f"{limit / 2**30:g} GB" if limit >= 2**30 else f"{limit / 2**20:g} MB"
            await self.refuse(TooLarge(f"This request may have {size} at most."))
        elif not self._refused:
            await self._send_with_headers(message)

    async def refuse(self, error: Exception) -> None:
        self._refused = True
        if self._scope["type"] == "websocket":
            await self._send({"type": "websocket.close", "code": 1008})
        else:
            await error_response(error)(self._scope, self._receive, self._send_with_headers)

    async def _send_with_headers(self, message: Message) -> None:
        if message["type"] == "http.response.start":
            headers = MutableHeaders(scope=message)
            for name, value in _HEADERS.items():
                headers.setdefault(name, value)
        await self._send(message)


class Guard:
    """ASGI middleware for requests and websockets alike."""

    def __init__(self, app: ASGIApp, settings: Settings) -> None:
        self._app = app
        names = ("localhost", socket.gethostname(), *settings.allowed_hosts)
        self._hosts = {_host_name(name) for name in names} - {""}
        self._rate = RateLimit(settings.requests_per_s, 10 * settings.requests_per_s)

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] == "lifespan":
            return await self._app(scope, receive, send)

        reply = _Reply(scope, receive, send)
        try:
            await self._check(HTTPConnection(scope))
        except (Refusal, *AWAY) as error:
            return await reply.refuse(error)
        return await self._app(scope, receive, reply.send if scope["type"] == "http" else send)

    async def _check(self, connection: HTTPConnection) -> None:
        host = connection.headers.get("host", "").lower()
        name = _host_name(host)
        # A page that rebinds its own domain to this machine arrives under that domain, never under an
        # address.
        if name not in self._hosts and not _is_address(name):
            raise Forbidden("This server does not answer to that name. Start it with --allowed-host NAME.")
        if self._rate.take(address_of(connection)):
            raise TooMany("Too many requests. Wait a moment.", retry_after_s=1)
        if connection.scope.get("method") in SAFE_METHODS:
            return
        origin = connection.headers.get("origin")
        if origin is not None and origin.lower() not in (f"http://{host}", f"https://{host}"):
            raise Forbidden("This request comes from another site's page.")
        # A body is read before the route's own check of the role, so a stranger could else fill the disk.
        if may_be_large(connection) and await run_in_threadpool(visitor, connection) is None:
            raise NotSignedIn("Sign in, or send an API token.")


def may_be_large(connection: HTTPConnection) -> bool:
    length = connection.headers.get("content-length", "0")
    return "transfer-encoding" in connection.headers or not length.isdecimal() or int(length) > MAX_BODY_BYTES
