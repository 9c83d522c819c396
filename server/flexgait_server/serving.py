"""Listen, and run the application."""

import errno
import gc
import signal
import socket
from collections.abc import Callable, Iterator
from contextlib import contextmanager

import uvicorn
from fastapi import FastAPI
from fastapi.routing import iter_route_contexts

from flexgait.errors import SettingError
from flexgait_server.kit.errors import StoreError
from flexgait_server.kit.locks import locked
from flexgait_server.kit.settings import Settings
from flexgait_server.store.database import Store

_SEND_BUFFER_BYTES = 2**18  # what the system holds for a stalled viewer is old by the time it is read


@contextmanager
def claim(settings: Settings) -> Iterator[Store]:
    """Be the only server of a data directory: a second would take the first one's sessions for crashed."""
    settings.data.mkdir(mode=0o700, parents=True, exist_ok=True)
    busy = f"Another Flexgait server is using {settings.data}. Stop it, or give another --data."
    with locked(settings.data / "server.lock", busy, wait_s=2.0), Store(settings) as store:
        yield store


def listen(host: str, port: int, *, or_any_port: bool = False) -> socket.socket:
    family = socket.AF_INET6 if ":" in host else socket.AF_INET
    try:
        listener = socket.create_server((host, port), family=family)
    except OSError as error:
        if error.errno != errno.EADDRINUSE:
            cause = str(error.strerror).partition(" (")[0]
            raise SettingError(f"Cannot listen on {host}, port {port}: {cause}.") from None
        if or_any_port:
            return listen(host, 0)
        raise SettingError(f"Port {port} is in use. Choose another with --port.") from None
    listener.setsockopt(socket.SOL_SOCKET, socket.SO_SNDBUF, _SEND_BUFFER_BYTES)
    listener.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
    return listener


def url_of(listener: socket.socket) -> str:
    """Where a browser on this machine finds the server."""
    host, port = listener.getsockname()[:2]
    host = {"0.0.0.0": "127.0.0.1", "::": "::1"}.get(host, host)
    return f"http://[{host}]:{port}" if ":" in host else f"http://{host}:{port}"


class Server(uvicorn.Server):
    """Calls `ready` once it answers. It logs no requests: their addresses may hold a secret or a name."""

    def __init__(self, app: FastAPI, settings: Settings, ready: Callable[[], None]) -> None:
        config = uvicorn.Config(
            app,
            lifespan="on",
            log_config=None,
            access_log=False,
            server_header=False,
            timeout_graceful_shutdown=2,
            ws_per_message_deflate=False,
            ws_max_size=2**22,
            ws_ping_timeout=settings.stalled_viewer_s,
        )
        super().__init__(config)
        self._app, self._ready = app, ready

    async def startup(self, sockets: list[socket.socket] | None = None) -> None:
        await super().startup(sockets)
        if self.started:
            self._ready()

    def serve_until_signal(self, listener: socket.socket) -> None:
        """Return after Ctrl-C or SIGTERM, once every session has been closed."""
        for number in (signal.SIGINT, signal.SIGTERM):  # uvicorn raises them again when it has shut down
            signal.signal(number, lambda *_: setattr(self, "should_exit", True))
        # Either would else hold up the first pages, and every live stream, by some 0.2 s.
        list(iter_route_contexts(self._app.routes))  # FastAPI prepares a route when it is first looked at
        gc.freeze()  # a full collection walks all that the imports made
        self.run([listener])
        if not self.started:
            raise StoreError("The server could not start. The log above has the details.")
