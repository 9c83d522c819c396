"""The thread that talks to the server, and connects again for as long as it takes."""

import asyncio
import math
import ssl
import threading
import time
import uuid
from collections import deque
from contextlib import suppress
from urllib.parse import urlsplit

from websockets.asyncio.client import ClientConnection, connect
from websockets.exceptions import ConnectionClosed, InvalidStatus, WebSocketException

from flexgait.device import protocol
from flexgait.device.backlog import Backlog
from flexgait.device.clocks import Clocks
from flexgait.device.protocol import (
    Columns,
    End,
    LinkError,
    Report,
    Request,
    Resumable,
    Resume,
    Status,
    Tuning,
    Welcome,
)

_BEAT_S = 0.05
_PING_S = 0.5
_RETRY_S = 0.5
_FINAL = (protocol.BAD_MESSAGE, protocol.REVOKED, protocol.REPLACED)
_SCHEMES = {"http": "ws", "https": "wss", "ws": "ws", "wss": "wss"}


def _address(url: str) -> str:
    with suppress(ValueError, KeyError):
        parts = urlsplit(url)
        if parts.hostname and parts.port != 0:
            path = parts.path.rstrip("/").removesuffix(protocol.PATH)
            return f"{_SCHEMES[parts.scheme]}://{parts.netloc}{path}{protocol.PATH}"
    raise LinkError(f"{url!r} is not a server's address, such as http://localhost:8000.")


class Courier(threading.Thread):
    """Shares its attributes with the control thread. Each has one writer, and is replaced whole."""

    def __init__(self, url: str, token: str, simulated: bool) -> None:
        super().__init__(name="flexgait-link", daemon=True)
        if not (token and token.isascii() and token.isprintable()):
            raise LinkError("That is not a robot's token. Issue one on the Robots page.")
        self._address, self._token, self._simulated = _address(url), token, simulated
        self._run = uuid.uuid4().hex
        self._position = 0
        self._clocks = Clocks()
        self._last_number = -1  # of this connection's requests
        self.backlog = Backlog()
        # Written by the control thread.
        self.columns: Columns | None = None
        self.status: tuple[int, Status] | None = None  # after how many samples it held
        self.report: tuple[int, Report] | None = None  # likewise
        self.resumable: Resumable | None = None
        self.answers: deque[protocol.Refused | protocol.Resumed | protocol.Answered] = deque()
        self.end: End | None = None
        self.abandoned = False
        # Written by this one.
        self.welcome: Welcome | None = None
        self.answered = threading.Event()
        self.tunings: deque[tuple[float, float, Tuning]] = deque(maxlen=1)  # when it came, and expires
        self.requests: deque[tuple[float, Resume | Request]] = deque()  # when each expires
        self.connected = self.stop_requested = self.ended = False
        self.problem: str | None = "The server has not answered yet."

    def run(self) -> None:
        try:
            asyncio.run(self._persist())
        except LinkError as error:
            self.problem = str(error)
        finally:
            self.answered.set()

    async def _persist(self) -> None:
        while not (self.ended or self.abandoned):
            try:
                await self._connect()
            except InvalidStatus as error:
                self.problem = (
                    f"The server refused the link (HTTP {error.response.status_code}). "
                    "Check its address and the robot's token."
                )
                if self.welcome is None and error.response.status_code < 500:
                    return
            except ConnectionClosed as error:
                self.problem = (error.rcvd and error.rcvd.reason) or "The connection was lost."
                if error.rcvd and error.rcvd.code in _FINAL:
                    return
            except ssl.SSLCertVerificationError as error:
                self.problem = (
                    f"The server's certificate is not trusted: {error.verify_message.rstrip('.')}. "
                    "Use the name that it was issued for. If the server has its own authority, "
                    "set SSL_CERT_FILE to that authority's root certificate."
                )
                if self.welcome is None:
                    return
            except ssl.SSLError as error:
                self.problem = (
                    f"No secure connection could be made ({error.reason}). "
                    "Check that the server speaks HTTPS under that name and port."
                )
                if self.welcome is None and not isinstance(error, ssl.SSLEOFError | ssl.SSLZeroReturnError):
                    return
            except (OSError, EOFError, WebSocketException) as error:
                self.problem = f"The server cannot be reached: {str(error) or 'it does not answer'}."
            if not self.ended:
                await asyncio.sleep(_RETRY_S)

    async def _connect(self) -> None:
        socket = await connect(
            self._address,
            additional_headers={"Authorization": f"Bearer {self._token}"},
            compression=None,
            proxy=None,
            open_timeout=protocol.SILENCE_S,
            ping_interval=None,
        )
        hello = protocol.Hello(
            version=protocol.VERSION, run=self._run, stored=self.backlog.stored, simulated=self._simulated
        )
        speaking = asyncio.create_task(self._speak(socket))
        try:
            await socket.send(hello.model_dump_json())
            while not (self.ended or self.abandoned):
                async with asyncio.timeout(protocol.SILENCE_S):
                    self._hear(protocol.from_server(await socket.recv()))
        finally:
            self.connected, self.requests = False, deque()  # none outlasts its connection
            speaking.cancel()
            socket.transport.abort()  # a closing handshake would wait behind what a dead link holds

    def _hear(self, message: protocol.FromServer | None) -> None:
        match message:
            case Welcome():
                if not self.backlog.stored <= message.next <= self.backlog.count:
                    raise LinkError(
                        f"The server asks for sample {message.next}, "
                        f"but had stored {self.backlog.stored} of {self.backlog.count}."
                    )
                self.welcome, self._position = message, message.next
                self._clocks, self._last_number = Clocks(), -1
                self.connected, self.problem = True, None
                self.answered.set()
            case protocol.Stored():
                self.backlog.release(min(message.count, self._position))
                if message.sent_s is not None:
                    self._clocks.hear(message.sent_s)
            case protocol.Pong():
                self._clocks.hear(message.sent_s, message.echo_s)
            case Tuning():
                expires_s = math.inf if message.expires_s is None else self._clocks.ours(message.expires_s)
                self.tunings.append((time.monotonic(), expires_s, message))
            case Resume() | Request() if message.number > self._last_number:
                self._last_number = message.number
                self.requests.append((self._clocks.ours(message.expires_s), message))
            case protocol.Stop():
                self.stop_requested = True
            case protocol.Ended():
                self.backlog.release(min(message.count, self.backlog.count))
                self.problem = message.detail or "The session has ended."
                self.ended = self.stop_requested = True

    async def _speak(self, socket: ClientConnection) -> None:
        """Each connection tells all anew: the server may have been restarted."""
        told: dict[str, protocol.Message] = {}
        ping_due_s = -math.inf

        async def tell(message: Columns | Status | Resumable | Report | End) -> None:
            if told.get(message.type) is not message:
                told[message.type] = message
                await socket.send(message.model_dump_json())

        with suppress(ConnectionClosed):  # the listening side reports it
            while True:
                await asyncio.sleep(_BEAT_S)
                if not self.connected:
                    continue
                if (now_s := time.monotonic()) >= ping_due_s:  # first, so that all that expires is dated
                    ping_due_s = now_s + _PING_S
                    await socket.send(protocol.Ping(sent_s=now_s).model_dump_json())
                end, status, report, count = self.end, self.status, self.report, self.backlog.count
                if self.resumable:
                    await tell(self.resumable)
                if columns := self.columns:
                    await tell(columns)
                    await self._send_samples(socket, count, protocol.rows_per_frame(len(columns.names)))
                if status and status[0] <= self._position:
                    await tell(status[1])
                if report and report[0] <= self._position:
                    await tell(report[1])
                while self.answers:
                    await socket.send(self.answers.popleft().model_dump_json())
                if end and end.count <= self._position:
                    await tell(end)

    async def _send_samples(self, socket: ClientConnection, count: int, most: int) -> None:
        while self._position < count and (rows := self.backlog.read(self._position, most)) is not None:
            frame = protocol.encode_frame(self._position, rows)
            self._position += len(rows)
            await socket.send(frame)
            await asyncio.sleep(0)
