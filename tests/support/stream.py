"""A client of the stream, written from docs/engineer/stream.md."""

import json
import struct
import time

import numpy as np


def decode(frame):
    """The times and the values of a binary frame."""
    rows, channels = struct.unpack_from("<II", frame)
    assert len(frame) == 8 + 8 * rows + 4 * rows * channels
    values = np.frombuffer(frame, "<f4", offset=8 + 8 * rows).reshape(rows, channels)
    return np.frombuffer(frame, "<f8", rows, 8), values


def _refuse(constant):
    raise AssertionError(f"A browser cannot parse {constant}.")


class Stream:
    """Frames come as messages of the type `samples`, with `time` and `values`.

    `seen` holds all that was read.
    """

    def __init__(self, socket):
        self.socket, self.seen = socket, []

    def send(self, kind, **fields):
        self.socket.send(json.dumps({"type": kind, **fields}))

    def receive(self, timeout_s=30.0):
        data = self.socket.recv(timeout_s)
        if isinstance(data, bytes):
            message = dict(zip(("time", "values"), decode(data), strict=True), type="samples")
        else:
            message = json.loads(data, parse_constant=_refuse)
        self.seen.append(message)
        return message

    def until(self, message_type, where=None, /, timeout_s=120.0, **fields):
        """Read on to the first message of this type that has these fields, and of which `where` is true."""
        deadline = time.monotonic() + timeout_s
        while True:
            message = self.receive()
            matches = message["type"] == message_type and all(
                message[name] == fields[name] for name in fields
            )
            if matches and (where is None or where(message)):
                return message
            assert time.monotonic() < deadline, f"No {message_type} message with {fields} came."

    def all(self, message_type):
        return [message for message in self.seen if message["type"] == message_type]

    def samples(self):
        """The times and values of every frame in `seen`."""
        frames = self.all("samples")
        return tuple(np.concatenate([frame[part] for frame in frames]) for part in ("time", "values"))
