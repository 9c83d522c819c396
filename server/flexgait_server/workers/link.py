"""The socket between the server and one of its workers: pickles, each after its length."""

import asyncio
import os
import pickle
import queue
import socket
import struct
import threading
from contextlib import suppress
from dataclasses import dataclass
from typing import Any

_LENGTH = struct.Struct("<I")
_MAX_BACKLOG = 200  # ten seconds of batches


@dataclass(frozen=True)
class Progress:
    """What a worker is doing, and how much of it is done (0 to 1) if that is known."""

    stage: str
    fraction: float | None = None


def encode(message: object) -> bytes:
    payload = pickle.dumps(message, pickle.HIGHEST_PROTOCOL)
    return _LENGTH.pack(len(payload)) + payload


async def receive(reader: asyncio.StreamReader) -> Any:
    """The worker's next message, or None once it has gone."""
    try:
        (length,) = _LENGTH.unpack(await reader.readexactly(_LENGTH.size))
        return pickle.loads(await reader.readexactly(length))
    except (asyncio.IncompleteReadError, ConnectionError):
        return None


class Link:
    """The worker's end. Threads do the waiting, so that a busy server never holds the worker up."""

    def __init__(self, connection: socket.socket) -> None:
        connection.setblocking(True)
        self.server_gone = threading.Event()
        self.niceness = 0
        self._connection = connection
        # Not a SimpleQueue: its `get` waits for ever if a signal is handled as its timeout passes.
        self._inbox: queue.Queue[Any] = queue.Queue()
        self._outbox: queue.SimpleQueue[bytes | None] = queue.SimpleQueue()
        self._sender = threading.Thread(target=self._send_all, daemon=True)
        self._sender.start()
        threading.Thread(target=self._receive_all, daemon=True).start()

    def send(self, message: object) -> None:
        self._outbox.put(encode(message))

    @property
    def congested(self) -> bool:
        """Whether the server has stopped reading: hold back whatever can be spared."""
        return self._outbox.qsize() >= _MAX_BACKLOG

    def receive(self, timeout_s: float | None = None) -> Any:
        """The server's next message; None after the timeout, and once when the server has gone."""
        try:
            return self._inbox.get(timeout=timeout_s)
        except queue.Empty:
            return None

    def give_way(self) -> None:
        """From now on, take only the processor time that live sessions leave."""
        os.nice(self.niceness)

    def exit_with_server(self) -> None:
        """From now on, end this process at once if the server goes."""

        def watch() -> None:
            self.server_gone.wait()
            os._exit(0)

        threading.Thread(target=watch, daemon=True).start()

    def close(self) -> None:
        """Deliver what is waiting."""
        self._outbox.put(None)
        self._sender.join(30)

    def _send_all(self) -> None:
        while (data := self._outbox.get()) is not None:
            with suppress(OSError):
                self._connection.sendall(data)

    def _receive_all(self) -> None:
        with (
            suppress(OSError, struct.error, EOFError, pickle.UnpicklingError),
            self._connection.makefile("rb") as stream,
        ):
            while True:
                (length,) = _LENGTH.unpack(stream.read(_LENGTH.size))
                self._inbox.put(pickle.loads(stream.read(length)))
        self.server_gone.set()
        self._inbox.put(None)
