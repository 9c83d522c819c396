"""A network between the browser and the tests' server, which a test can cut, stall or slow down."""

import socket
import threading
import time
from contextlib import suppress
from queue import SimpleQueue


class Relay:
    """While `cut` is set, bytes vanish and nothing is closed, as when a tablet leaves the Wi-Fi.

    A stall holds them instead, and delivers them all afterwards, even if their sender has given up.
    """

    def __init__(self, server_url):
        self.cut, self.delay_s = False, 0.0
        self._flowing, self._stall_at, self._lose_reply_to = threading.Event(), None, None
        self._flowing.set()
        self.lead_to(server_url)
        self._listener = socket.create_server(("127.0.0.1", 0))
        self._sockets = [self._listener]
        self.url = f"http://127.0.0.1:{self._listener.getsockname()[1]}"
        self._spawn(self._accept)

    def lead_to(self, server_url):
        self._target = ("127.0.0.1", int(server_url.rpartition(":")[2]))

    def stall(self, at=None):
        """Now, or with the first request that begins with these bytes."""
        self._stall_at = at
        if at is None:
            self._flowing.clear()

    @property
    def stalled(self):
        return not self._flowing.is_set()

    def release(self):
        self._flowing.set()

    def lose_reply(self, to):
        """Requests that begin with these bytes arrive, and are cut off unanswered. None ends that."""
        self._lose_reply_to = to

    def mend(self):
        """Carry traffic again. Connections that lost bytes are of no more use."""
        self._close(self._sockets[1:])
        self.cut = False

    def close(self):
        self.release()
        self._close(self._sockets)

    def _close(self, sockets):
        for each in sockets:
            with suppress(OSError):
                each.shutdown(socket.SHUT_RDWR)
            each.close()

    def _spawn(self, work, *arguments):
        def run():
            with suppress(OSError):
                work(*arguments)

        threading.Thread(target=run, daemon=True).start()

    def _accept(self):
        while True:
            near = self._listener.accept()[0]
            try:
                far = socket.create_connection(self._target)
            except OSError:
                near.close()
                continue
            self._sockets += [near, far]
            doomed = threading.Event()
            for source, sink in ((near, far), (far, near)):
                sink.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
                on_the_way = SimpleQueue()
                self._spawn(self._take, source, on_the_way, doomed)
                self._spawn(self._deliver, sink, on_the_way)

    def _take(self, source, on_the_way, doomed):
        try:
            while data := source.recv(1 << 16):
                if self._stall_at and data.startswith(self._stall_at):
                    self.stall()
                if self._lose_reply_to and data.startswith(self._lose_reply_to):
                    doomed.set()
                elif doomed.is_set() and data.startswith(b"HTTP/"):
                    return
                if not self.cut:
                    on_the_way.put((time.monotonic() + self.delay_s, data))
        finally:
            on_the_way.put(None)

    def _deliver(self, sink, on_the_way):
        for due, data in iter(on_the_way.get, None):
            time.sleep(max(due - time.monotonic(), 0))
            self._flowing.wait()
            sink.sendall(data)
        self._flowing.wait()
        if not self.cut:
            sink.shutdown(socket.SHUT_WR)
