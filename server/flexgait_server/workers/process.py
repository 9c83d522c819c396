"""Start a worker and talk to it."""

import asyncio
import multiprocessing
import os
import signal
import socket
import threading
from collections.abc import Callable
from concurrent.futures import Future
from contextlib import suppress
from multiprocessing.process import BaseProcess
from typing import Any, Self

from flexgait_server.workers.link import Link, encode, receive

NICENESS = 10
"""Of a worker that gives way to live sessions."""

_context = multiprocessing.get_context("forkserver")
_context.set_forkserver_preload(["flexgait_server.preload"])


def _main(connection: socket.socket) -> None:
    link = Link(connection)
    if order := link.receive():
        function, arguments, link.niceness = order
        function(link, *arguments)
        link.close()


def _fork(connection: socket.socket, forked: Future[BaseProcess]) -> None:
    with connection:
        try:
            process = _context.Process(target=_main, args=(connection,), daemon=True)
            process.start()
            forked.set_result(process)
        except (OSError, EOFError) as error:
            forked.set_exception(error)


class Worker:
    """A process of its own, which sees the server go when its link closes."""

    def __init__(self, pid: int, reader: asyncio.StreamReader, writer: asyncio.StreamWriter) -> None:
        self.pid, self._reader, self._writer = pid, reader, writer
        self._gone = False

    @classmethod
    async def start(cls) -> Self:
        """Fork an idle worker. The first waits for the kernels to load, and to compile after an install."""
        ours, theirs = socket.socketpair()
        forked: Future[BaseProcess] = Future()
        forked.set_running_or_notify_cancel()
        # Not the loop's executor, whose threads would hold up a shutdown until the compile ends.
        threading.Thread(target=_fork, args=(theirs, forked), daemon=True).start()
        try:
            process = await asyncio.wrap_future(forked)
            assert process.pid is not None
            return cls(process.pid, *await asyncio.open_unix_connection(sock=ours, limit=2**20))
        except BaseException:
            ours.close()
            raise

    def run(self, function: Callable[..., None], *arguments: object) -> None:
        """Have the worker call `function(link, *arguments)`, and then exit."""
        self.send((function, arguments, NICENESS))

    def send(self, message: object) -> None:
        if not self._writer.is_closing():
            self._writer.write(encode(message))

    async def receive(self) -> Any:
        """The worker's next message, or None once it has exited."""
        message = await receive(self._reader)
        self._gone = message is None
        return message

    def signal(self, number: signal.Signals) -> None:
        if not self._gone:
            with suppress(ProcessLookupError):
                os.kill(self.pid, number)

    def close(self) -> None:
        self._gone = True
        self._writer.close()
