"""One websocket that watches one session, from before it starts to after it ends."""

import asyncio
from collections.abc import Sequence
from contextlib import suppress

from pydantic import BaseModel, ValidationError
from sqlalchemy.orm import Session, undefer
from starlette.exceptions import WebSocketException
from starlette.websockets import WebSocket, WebSocketDisconnect

from flexgait.errors import LogError
from flexgait.logs import Recording
from flexgait_server.api.deps import SettingsDep, StoreDep
from flexgait_server.api.schemas import PathId
from flexgait_server.auth.access import SignedIn, visitor
from flexgait_server.auth.rates import RateLimit
from flexgait_server.kit.errors import Conflict, Refusal, TooMany
from flexgait_server.privacy.recording import ScreenedRecording
from flexgait_server.privacy.screen import Screen
from flexgait_server.runner.messages import Layout
from flexgait_server.sessions import wire
from flexgait_server.sessions.feed import Feed
from flexgait_server.sessions.hub import HubDep
from flexgait_server.sessions.outbox import Outbox, Overflow
from flexgait_server.sessions.replay import TICK_S, Replay
from flexgait_server.sessions.schemas import EventView, session_view
from flexgait_server.sessions.supervisor import SupervisorDep
from flexgait_server.sessions.tables import UNFINISHED, SessionRow, events_of
from flexgait_server.store.database import AWAY

HEARTBEAT_S = 0.25
RECHECK_S = 2.0
_NO_CHANNELS = Layout((), {})


class Viewer:
    """Its route gets it as a dependency."""

    def __init__(
        self,
        user: SignedIn,
        session_id: PathId,
        settings: SettingsDep,
        store: StoreDep,
        sessions: SupervisorDep,
        hub: HubDep,
        socket: WebSocket,
        play: bool = True,
    ) -> None:
        """With `play`, a session that has ended before the viewer comes is replayed from its start."""
        self._user, self.outbox = user, Outbox()
        self._socket, self._session_id = socket, session_id
        self._settings, self._store, self._sessions, self._hub = settings, store, sessions, hub
        self._play_at_once = play
        self._session: SessionRow | None = None
        self._mode: wire.Mode | None = None
        self._layout = _NO_CHANNELS
        self._wish = wire.Subscribe(type="subscribe")
        self._feed: Feed | None = None
        self._replay: Replay | None = None
        self._changed = asyncio.Event()
        self._greeted = asyncio.Event()
        self._turn = asyncio.Lock()
        self._tasks = asyncio.TaskGroup()

    def session_changed(self) -> None:
        self._changed.set()

    def tell(self, message: BaseModel) -> None:
        is_event = isinstance(message, EventView)
        self.outbox.put(EventView.of(message, self._screen) if is_event else message)

    @property
    def _screen(self) -> Screen:
        assert self._session is not None
        return self._sessions.screen(self._session, self._user)

    async def serve(self) -> None:
        await self._socket.accept()
        close: WebSocketException | None = None
        try:
            self._session = await self._store.persist(self._row)
            with self._hub.watching(self._session_id, self):
                async with self._tasks:
                    for duty in (self._follow, self._write, self._read, self._beat, self._recheck):
                        self._tasks.create_task(duty())
        except* WebSocketException as group:
            close = next(error for error in group.exceptions if isinstance(error, WebSocketException))
        except* TooMany as group:
            close = WebSocketException(wire.FLOODING, str(group.exceptions[0]))
        except* WebSocketDisconnect:
            pass
        finally:
            if self._feed:
                self._feed.unsubscribe(self.outbox)
        if close:
            with suppress(TimeoutError, WebSocketDisconnect, RuntimeError):
                await asyncio.wait_for(self._socket.close(close.code, close.reason), 1.0)

    async def _write(self) -> None:
        await self._greeted.wait()
        try:
            while True:
                item = await self.outbox.get()
                kind = "bytes" if isinstance(item, bytes) else "text"
                async with asyncio.timeout(self._settings.stalled_viewer_s):
                    await self._socket.send({"type": "websocket.send", kind: item})
        except (TimeoutError, Overflow):
            raise WebSocketException(wire.STALLED, "This viewer stopped reading.") from None
        except RuntimeError:  # the socket was closed between two messages
            raise WebSocketDisconnect from None

    async def _beat(self) -> None:
        await self._greeted.wait()
        while True:
            await asyncio.sleep(HEARTBEAT_S)
            beat = self._feed.heartbeat() if self._feed and self._mode == "live" else wire.Heartbeat()
            self.outbox.put(beat, replacing="heartbeat")

    async def _recheck(self) -> None:
        """While the database is away nobody can be revoked, so the stream goes on."""
        while True:
            await asyncio.sleep(RECHECK_S)
            with suppress(*AWAY):
                if await asyncio.to_thread(visitor, self._socket) != self._user:
                    raise WebSocketException(wire.SIGNED_OUT, "The sign-in has ended.")

    async def _follow(self) -> None:
        while True:
            self._changed.clear()
            async with self._turn:
                await self._catch_up()
            await self._changed.wait()

    def _row(self, db: Session) -> SessionRow:
        if session := db.get(SessionRow, self._session_id, options=[undefer(SessionRow.skeleton)]):
            return session
        raise WebSocketException(wire.NO_SESSION, "There is no such session.")

    async def _catch_up(self) -> None:
        """Tell the viewer how the session stands, and move on to the next mode if it is time."""
        feed = self._sessions.feed(self._session_id)
        assert self._session is not None
        if feed is None:
            self._session = await self._store.persist(self._row)
        elif self._session.source == "device" and self._mode != "live":
            with suppress(*AWAY):  # a robot says whether it is simulated only as it joins
                self._session = await self._store.run(self._row)
        if feed is None and self._replay is None and self._session.state not in UNFINISHED:
            self._replay = await self._open_replay(self._session)
        mode: wire.Mode = "replay" if self._replay else "live" if feed and feed.layout else "waiting"
        view = session_view(self._session, self._user, feed.status if feed else None)
        if self._mode is not None:
            self.outbox.put(wire.State(session=view), replacing="state")
        if mode != self._mode:
            self._mode, self._feed = mode, feed or self._feed
            self._layout = self._find_layout(feed)
            channels = self._channels()
            available, labels = self._layout.names, self._layout.labels
            hello = wire.Hello(mode=mode, session=view, available=available, channels=channels, labels=labels)
            self.outbox.put(hello, first=not self._greeted.is_set())
            self._greeted.set()
            await self._subscribe(channels)
            if self._replay:
                self._tasks.create_task(self._play(self._replay))

    def _find_layout(self, feed: Feed | None) -> Layout:
        if self._replay:
            recording = self._replay.recording
            return Layout(tuple(name for name in recording.names if name != "time"), recording.labels)
        live = (feed and feed.layout) or _NO_CHANNELS
        return Layout(tuple(self._screen.channels(live.names, live.labels)), self._screen.labels(live.labels))

    async def _open_replay(self, session: SessionRow) -> Replay | None:
        screen, at_end = self._screen, self._mode == "live" or not self._play_at_once

        def open_it(db: Session) -> Replay:
            events = [EventView.of(row, screen) for row in db.scalars(events_of(session.id))]
            recording = Recording(self._sessions.folder(session).recording)
            return Replay(ScreenedRecording(recording, screen), events, self.outbox, at_end=at_end)

        try:
            return None if session.end_s is None else await self._store.persist(open_it)
        except LogError as error:
            self.outbox.put(wire.Error(detail=str(error)))
            return None

    async def _play(self, replay: Replay) -> None:
        while True:
            await asyncio.sleep(TICK_S)
            async with self._turn:
                await replay.tick()

    def _channels(self) -> list[str]:
        if self._wish.channels is None:
            return wire.default_channels(self._layout.names)
        available = set(self._layout.names)
        return [name for name in dict.fromkeys(self._wish.channels) if name in available]

    async def _subscribe(self, channels: Sequence[str]) -> None:
        if self._replay:
            await self._replay.subscribe(channels, self._wish.history_s)
        elif self._feed and self._feed.layout and self._mode == "live":
            stored = self._screen.channels(self._feed.layout.names, self._feed.layout.labels)
            self._feed.subscribe(self.outbox, [stored[name] for name in channels], self._wish.history_s)

    async def _read(self) -> None:
        rate = RateLimit(per_s=100, burst=500)
        while (message := await self._socket.receive())["type"] != "websocket.disconnect":
            if rate.take():
                raise WebSocketException(wire.FLOODING, "Too many requests.")
            await self._greeted.wait()
            try:
                request = wire.REQUEST.validate_json(message.get("text") or message.get("bytes") or "")
                async with self._turn:
                    await self._obey(request)
            except ValidationError as error:
                fault = error.errors(include_input=False)[0]
                detail = ": ".join([*map(str, fault["loc"][1:]), fault["msg"]])
                self.outbox.put(wire.Error(detail=detail[:300]))
            except Refusal as error:
                self.outbox.put(wire.Error(detail=str(error)))
        raise WebSocketDisconnect

    async def _obey(self, request: wire.Request) -> None:
        if isinstance(request, wire.Subscribe):
            self._wish = request
            channels = self._channels()
            self.outbox.discard_samples()
            self.outbox.put(wire.Channels(channels=channels))
            await self._subscribe(channels)
        elif self._replay:
            await self._replay.obey(request)
        else:
            raise Conflict("Only the replay of a session that has ended can be controlled.")
