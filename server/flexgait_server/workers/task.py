"""Call a function in a worker of low priority."""

import asyncio
import logging
import os
import signal
import time
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import Any, ParamSpec, TypeVar
from weakref import WeakKeyDictionary

from flexgait.errors import FlexgaitError
from flexgait_server.kit.errors import DiskFull, Refusal
from flexgait_server.workers.link import Link, Progress
from flexgait_server.workers.process import Worker

P = ParamSpec("P")
T = TypeVar("T")

AT_ONCE = 8
"""How many workers requests may be waiting on. Further requests queue."""

_turns: WeakKeyDictionary[asyncio.AbstractEventLoop, asyncio.Semaphore] = WeakKeyDictionary()
logger = logging.getLogger(__name__)


class Report:
    """How a task tells its progress: `report("Rehearsing", 0.4)`. It may be called as often as it likes."""

    def __init__(self, link: Link) -> None:
        self._link = link
        self._stage, self._due = "", 0.0

    def __call__(self, stage: str, fraction: float | None = None) -> None:
        if stage != self._stage or time.monotonic() >= self._due:
            self._stage, self._due = stage, time.monotonic() + 0.1
            self._link.send(Progress(stage, fraction))


@dataclass(frozen=True)
class _Outcome:
    value: Any = None
    refusal: type[Refusal] | None = None


def describe(error: Exception) -> str:
    """The sentence that a user is shown for an error in a worker. A fault of ours is logged too."""
    if isinstance(error, FlexgaitError):
        return str(error)
    if isinstance(error, OSError) and error.errno:
        return f"The server could not read or write a file: {os.strerror(error.errno)}."
    logger.error("A worker failed.", exc_info=error)
    return f"An internal error ({type(error).__name__}) ended this. The server's log has the details."


def _perform(link: Link, function: Callable[..., object], *arguments: object) -> None:
    link.give_way()
    link.exit_with_server()
    try:
        link.send(_Outcome(function(Report(link), *arguments)))
    except Exception as error:
        message = describe(error)
        refusal = type(error) if isinstance(error, Refusal) else Refusal
        link.send(_Outcome(message, DiskFull if "No space left" in message else refusal))


async def perform(note: Callable[[Progress], None], function: Callable[..., T], *arguments: object) -> T:
    """Call `function(report, *arguments)` in a worker, and `note` its progress. Cancelling kills it."""
    worker = await Worker.start()
    try:
        worker.run(_perform, function, *arguments)
        while isinstance(message := await worker.receive(), Progress):
            note(message)
    except BaseException:
        worker.signal(signal.SIGKILL)
        raise
    finally:
        worker.close()
    if message is None:
        raise Refusal("The process that did this work ended unexpectedly.")
    if message.refusal:
        raise message.refusal(message.value)
    value: T = message.value
    return value


def _unreported(_: Report, call: Callable[[], T]) -> T:
    return call()


async def in_worker(function: Callable[P, T], *arguments: P.args, **keywords: P.kwargs) -> T:
    """Await a module-level function that runs in a worker. Its errors arrive as a `Refusal`."""
    async with _turns.setdefault(asyncio.get_running_loop(), asyncio.Semaphore(AT_ONCE)):
        return await perform(lambda _: None, _unreported, partial(function, *arguments, **keywords))
