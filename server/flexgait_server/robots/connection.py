"""One connection of a robot. It carries messages between the socket and the session's process."""

import asyncio
import time
from contextlib import suppress
from itertools import count

from starlette.exceptions import WebSocketException
from starlette.websockets import WebSocket, WebSocketDisconnect

from flexgait.device import protocol
from flexgait.device.protocol import Ended, Hello, LinkError, Message, Stored
from flexgait_server.kit.errors import Refusal
from flexgait_server.robots import runs
from flexgait_server.robots.service import Caller, holder_of
from flexgait_server.runner import commands, events
from flexgait_server.runner.messages import Reply
from flexgait_server.sessions.supervisor import Supervisor
from flexgait_server.store.database import AWAY, Store

_BEAT_S = 1.0
_MOST_IN_FLIGHT = 32  # messages that the process has yet to take; beyond them, the robot is read no further
_TRY_AGAIN = 1013
_MOST_REASON_BYTES = 123  # RFC 6455
_numbers = count(1)


class Connection:
    def __init__(self, socket: WebSocket, caller: Caller, store: Store, sessions: Supervisor) -> None:
        self._socket, self._caller, self._store, self._sessions = socket, caller, store, sessions
        self._number = next(_numbers)
        self._replies: asyncio.Queue[Reply | events.Ended | None] = asyncio.Queue()
        self._room = asyncio.Semaphore(_MOST_IN_FLIGHT)
        self._session_id: int | None = None
        self._stored = 0

    async def serve(self) -> None:
        try:
            await self._converse()
        except WebSocketDisconnect:
            pass
        except WebSocketException as closing:
            await self._close(closing.code, closing.reason)
        except LinkError as error:
            await self._close(protocol.BAD_MESSAGE, str(error))
        except Refusal as error:
            await self._close(_TRY_AGAIN, str(error))
        except (TimeoutError, *AWAY):
            await self._close(_TRY_AGAIN, "The server cannot take the link just now.")

    async def _close(self, code: int, reason: str) -> None:
        with suppress(RuntimeError, WebSocketDisconnect):
            await self._socket.close(code, reason.encode()[:_MOST_REASON_BYTES].decode(errors="ignore"))

    async def _converse(self) -> None:
        async with asyncio.timeout(protocol.SILENCE_S):
            hello = await self._receive()
        if not isinstance(hello, Hello):
            raise LinkError("The first message must be `hello`.")
        if hello.version != protocol.VERSION:
            raise LinkError(
                f"This server speaks version {protocol.VERSION} of the link, not {hello.version}."
            )
        self._session_id = await self._store.run(runs.join, self._sessions, self._caller.robot_id, hello)
        if feed := self._session_id and self._sessions.feed(self._session_id):
            if feed.replies:
                feed.replies.put_nowait(None)
            feed.replies = self._replies
        await self._pass_on(hello)
        tasks = [asyncio.create_task(work) for work in (self._listen(), self._answer(), self._watch())]
        try:
            await next(asyncio.as_completed(tasks))
        finally:
            if feed and feed.replies is self._replies:
                feed.replies = None
            for task in tasks:
                task.cancel()
            await asyncio.gather(*tasks, return_exceptions=True)

    async def _receive(self) -> protocol.FromRobot | bytes | None:
        message = await self._socket.receive()
        if message["type"] == "websocket.disconnect":
            raise WebSocketDisconnect
        frame: bytes | None = message.get("bytes")
        return protocol.from_robot(message["text"]) if frame is None else frame

    async def _pass_on(self, message: protocol.FromRobot | bytes) -> None:
        await self._room.acquire()
        if self._session_id:  # if it has ended, `_watch` tells the robot
            self._sessions.send(self._session_id, commands.FromRobot(self._number, message))

    async def _listen(self) -> None:
        while True:
            if isinstance(message := await self._receive(), protocol.Ping):
                await self._say(protocol.Pong(echo_s=message.sent_s, sent_s=time.monotonic()))
            elif message is not None:
                await self._pass_on(message)

    async def _say(self, message: Message) -> None:
        if isinstance(message, Stored):
            message = Stored(count=message.count, sent_s=time.monotonic())
        try:
            await self._socket.send_text(message.model_dump_json())
        except RuntimeError:  # the socket has closed meanwhile
            raise WebSocketDisconnect from None
        if isinstance(message, Ended):
            await asyncio.sleep(_BEAT_S)  # closing on unread frames could destroy this message on its way
            raise WebSocketException(1000)

    async def _answer(self) -> None:
        while (reply := await self._replies.get()) is not None:
            if isinstance(reply, events.Ended):
                await self._say(Ended(count=self._stored, detail=reply.message))
            elif reply.connection == self._number:
                for _ in range(reply.taken):
                    self._room.release()
                if isinstance(reply.message, Stored):
                    self._stored = reply.message.count
                if reply.message:
                    await self._say(reply.message)
        raise WebSocketException(protocol.REPLACED, "Another connection has taken over this run.")

    async def _watch(self) -> None:
        """Show signs of life, also while the database is away."""
        checking = asyncio.create_task(self._check())
        try:
            while not (await asyncio.wait([checking], timeout=_BEAT_S))[0]:
                await self._say(Stored(count=self._stored))
            checking.result()
        finally:
            checking.cancel()

    async def _check(self) -> None:
        while self._session_id and self._sessions.feed(self._session_id):
            await asyncio.sleep(_BEAT_S)
            with suppress(*AWAY):
                if not await self._store.run(holder_of, self._caller.token_digest):
                    raise WebSocketException(protocol.REVOKED, "The robot's token has been revoked.")
        if ended := await self._store.run(runs.ending, self._sessions, self._session_id):
            await self._say(ended)
        raise WebSocketException(_TRY_AGAIN, "The server is restarting.")
