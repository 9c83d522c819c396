"""The messages of the stream, as docs/engineer/stream.md describes them."""

import struct
from collections.abc import Iterator, Sequence
from time import monotonic
from typing import Annotated, Literal

import numpy as np
from numpy.typing import NDArray
from pydantic import BaseModel, Field, TypeAdapter

from flexgait_server.api.schemas import Input
from flexgait_server.sessions.schemas import SessionView

VERSION = 1
MAX_HISTORY_S = 30.0
SIGNED_OUT, NO_SESSION, STALLED, FLOODING = 4401, 4404, 4408, 4429

Mode = Literal["waiting", "live", "replay"]

_HEADER = struct.Struct("<II")
_MAX_FRAME_BYTES = 2**19
_ON_REQUEST = (
    *("gyro", "accel", "force", "dq", "tau", "qref", "tiltref"),
    *("link", "deform_rate", "mocap", "health"),
)
_MAX_DEFAULTS = 200


def default_channels(available: Sequence[str]) -> list[str]:
    return [name for name in available if name.partition(".")[0] not in _ON_REQUEST][:_MAX_DEFAULTS]


def frames(time: NDArray[np.float64], values: NDArray[np.floating]) -> Iterator[bytes]:
    """Samples as binary frames, each small enough for any client's default limit."""
    channels = values.shape[1]
    step = max(1, _MAX_FRAME_BYTES // (8 + 4 * channels))
    for start in range(0, len(time), step):
        times = time[start : start + step].astype("<f8", copy=False)
        with np.errstate(over="ignore"):
            rows = values[start : start + step].astype("<f4", copy=False)
        yield b"".join((_HEADER.pack(len(times), channels), times.tobytes(), rows.tobytes()))


def rows_in(frame: bytes) -> int:
    return int(_HEADER.unpack_from(frame)[0])


class Hello(BaseModel):
    type: Literal["hello"] = "hello"
    version: int = VERSION
    mode: Mode
    session: SessionView
    available: Sequence[str]
    channels: Sequence[str]
    labels: dict[str, tuple[str, ...]]


class Channels(BaseModel):
    type: Literal["channels"] = "channels"
    channels: Sequence[str]


class State(BaseModel):
    type: Literal["state"] = "state"
    session: SessionView


class Heartbeat(BaseModel):
    type: Literal["heartbeat"] = "heartbeat"
    time_s: float | None = None
    age_s: float | None = None
    sampled_s: float | None = None
    sent_s: float = Field(default_factory=lambda: round(monotonic(), 3))


class Gap(BaseModel):
    type: Literal["gap"] = "gap"
    from_s: float
    to_s: float
    rows: int


class Refetch(BaseModel):
    """The patient's tuning, or the session's notes, have changed. The stream never carries their texts."""

    type: Literal["tuning", "notes"]


class Playback(BaseModel):
    type: Literal["playback"] = "playback"
    playing: bool
    speed: float
    time_s: float
    start_s: float
    end_s: float
    jumped: bool


class Error(BaseModel):
    type: Literal["error"] = "error"
    detail: str


class Subscribe(Input):
    type: Literal["subscribe"]
    channels: Annotated[list[str], Field(max_length=2000)] | None = None
    history_s: float = Field(default=0.0, ge=0, le=MAX_HISTORY_S)


class PlayOrPause(Input):
    type: Literal["play", "pause"]


class Seek(Input):
    type: Literal["seek"]
    time_s: float


class Speed(Input):
    type: Literal["speed"]
    speed: float = Field(ge=0.05, le=16)


Request = Subscribe | PlayOrPause | Seek | Speed
REQUEST: TypeAdapter[Request] = TypeAdapter(Annotated[Request, Field(discriminator="type")])
