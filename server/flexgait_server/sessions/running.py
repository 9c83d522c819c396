"""One running session, from the fork of its process to the closing of its row."""

import asyncio
import logging
import signal
import time
from collections.abc import Callable
from itertools import count

from flexgait_server.runner import commands, events
from flexgait_server.runner.entry import enter
from flexgait_server.runner.journal import Entry
from flexgait_server.runner.messages import Answer, Batch, Layout, Order, Reply, Request, Takes, Trouble
from flexgait_server.sessions.feed import Feed
from flexgait_server.sessions.hub import Hub
from flexgait_server.sessions.ledger import Ledger
from flexgait_server.sessions.schemas import EventView
from flexgait_server.store.database import Store
from flexgait_server.workers.link import Progress
from flexgait_server.workers.process import Worker

logger = logging.getLogger(__name__)

STOP_WITHIN_S = 60.0
_ANSWER_S = 3.0  # after a command's deadline
_UNANSWERED = "The robot has not answered. Look at what it reports before you try again."
_LOADING = "Loading the estimator (the first time, it is compiled: up to a minute)"


class RunningSession:
    """Its methods belong to the event loop."""

    def __init__(self, session_id: int, order: Order, store: Store, hub: Hub, ledger: Ledger) -> None:
        self.id, self.feed = session_id, Feed()
        self.feed.status.progress = Progress(_LOADING)
        self._order, self._store, self._hub, self._ledger = order, store, hub, ledger
        self.inputs = order.inputs
        self._worker: Worker | None = None
        self._forking: asyncio.Task[Worker] | None = None
        self._early: list[Request] = []
        self._numbers = count(1)
        self._asked: dict[int, asyncio.Future[Answer]] = {}
        self._unstored: asyncio.Queue[Entry | None] = asyncio.Queue()
        self._ended: events.Ended | None = None
        self._deadline: asyncio.TimerHandle | None = None
        self._paused = False

    @property
    def pid(self) -> int | None:
        return self._worker.pid if self._worker else None

    def send(self, request: Request) -> None:
        if self._worker:
            self._worker.send(request)
        else:
            self._early.append(request)

    async def ask(self, command: commands.Command, deadline_s: float) -> Answer:
        number = next(self._numbers)
        self._asked[number] = asyncio.get_running_loop().create_future()
        self.send(Request(command, number, deadline_s))
        try:
            return await asyncio.wait_for(self._asked[number], deadline_s + _ANSWER_S - time.monotonic())
        except TimeoutError:
            return Answer(number, _UNANSWERED)
        finally:
            del self._asked[number]

    def _answer(self, answer: Answer) -> None:
        if (asked := self._asked.get(answer.number)) and not asked.done():
            asked.set_result(answer)

    def stop(self) -> None:
        """Ask it to end. A process that hangs is killed, and keeps what it recorded."""
        if self._worker is None:
            self._abandon("stopped")
        elif self._deadline is None and self._ended is None:
            self._worker.send(Request(commands.Stop()))
            self._deadline = asyncio.get_running_loop().call_later(STOP_WITHIN_S, self.kill)
        self._hub.changed(self.id)

    def shut_down(self) -> None:
        self._paused = self._order.resumable and self._ended is None
        if self._worker:
            self._worker.signal(signal.SIGTERM)
        else:
            self._abandon("shutdown")

    def kill(self) -> None:
        if self._worker:
            self._worker.signal(signal.SIGKILL)

    def _abandon(self, outcome: str) -> None:
        self._ended = self._ended or events.Ended(outcome=outcome)
        if self._forking:
            self._forking.cancel()

    async def perform(self, on_exit: Callable[[], None]) -> None:
        """`on_exit` is called once: when the process has gone, and before the row says so."""
        try:
            await self._follow()
        finally:
            on_exit()
            for number in self._asked:
                self._answer(Answer(number, "This session has ended."))
        if not self._paused:
            await self._store.persist(self._ledger.settle, self.id, self._order.folder, self._ended)

    async def _follow(self) -> None:
        storing = asyncio.create_task(self._store_events())
        try:
            await self._fork()
            while self._worker and (message := await self._worker.receive()) is not None:
                self._hear(message)
            self._unstored.put_nowait(None)
            await storing
        finally:
            storing.cancel()
            if self._deadline:
                self._deadline.cancel()
            if self._worker:
                self._worker.close()

    async def _fork(self) -> None:
        self._forking = asyncio.create_task(Worker.start())
        if self._ended:
            self._forking.cancel()
        await asyncio.wait([self._forking])
        if self._forking.cancelled():
            return
        if error := self._forking.exception():
            logger.error("Session %d: its process could not be started.", self.id, exc_info=error)
            self._ended = events.Ended(outcome="error", message="Its process could not be started.")
        elif self._ended:
            self._forking.result().close()
        else:
            self._worker = self._forking.result()
            self._worker.run(enter, self._order)
            logger.info("Session %d runs as process %d.", self.id, self._worker.pid)
            for request in self._early:
                self._worker.send(request)

    def _hear(self, message: Answer | Batch | Entry | Layout | Progress | Reply | Takes | Trouble) -> None:
        status = self.feed.status
        match message:
            case Batch():
                return self.feed.relay(message)
            case Answer():
                return self._answer(message)
            case Reply():
                return self.feed.tell_robot(message)
            case Entry() if message.holds(events.Ended):
                self._ended, self._paused = events.Ended(**message.data), False
                self.feed.tell_robot(self._ended)
                if self._deadline:
                    self._deadline.cancel()
            case Entry() if message.holds(events.Started):
                status.state, status.progress, status.start_s = "running", None, message.time_s
                self.feed.skeleton = message.data["skeleton"]
                status.robot = self.feed.skeleton["name"] if self.feed.skeleton else None
                self._unstored.put_nowait(message)
            case Entry():
                self._unstored.put_nowait(message)
                return self._hub.publish(self.id, EventView.model_validate(message))
            case Layout():
                self.feed.layout = message
            case Progress():
                status.progress = message
            case Takes():
                status.takes_resume, status.takes_requests = True, message.requests
            case Trouble():
                status.warning = message.warning
        return self._hub.changed(self.id)

    async def _store_events(self) -> None:
        """Apart from the relay, so that viewers never wait for the database."""
        more = True
        while more:
            taken = [await self._unstored.get()]
            taken += [self._unstored.get_nowait() for _ in range(self._unstored.qsize())]
            entries, more = [entry for entry in taken if entry], None not in taken
            try:
                await self._store.persist(self._ledger.store, self.id, entries)
            except Exception:
                logger.exception("Session %d: %d events could not be stored.", self.id, len(entries))
