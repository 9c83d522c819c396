"""What a robot and a server say to each other: samples in binary frames, and all else in JSON."""

import struct
from functools import partial
from typing import Annotated, Literal, TypeVar

import numpy as np
from pydantic import BaseModel, ConfigDict, Field, TypeAdapter, ValidationError, field_validator

from flexgait.errors import FlexgaitError
from flexgait.table import Floats

VERSION = 1
PATH = "/api/device"
MOST_COLUMNS = 1024
MOST_FRAME_BYTES = 2**18
SILENCE_S = 5.0
"""A robot that has heard nothing for this long connects again. The server speaks every second."""

BAD_MESSAGE, REVOKED, REPLACED = 4400, 4401, 4409
"""Close codes after which connecting again is of no use."""

NOT_OPTED_IN = "This robot's program takes no requests from here. Use the robot's own controls."

_HEADER = struct.Struct("<QII")

T = TypeVar("T")
Count = Annotated[int, Field(ge=0, lt=2**63)]
Version = Annotated[int, Field(ge=0, lt=2**31)]
Name = Annotated[str, Field(pattern=r"^[^\x00-\x1f]+$", max_length=250)]
Sentence = Annotated[str, Field(pattern=r"^[^\x00]*$", max_length=2000)]
Values = Annotated[dict[Name, float], Field(max_length=1000)]
Outcome = Literal["completed", "stopped", "fall"]
Legs = Annotated[dict[Name, float], Field(max_length=2)]


class LinkError(FlexgaitError):
    """The link between a robot and a server cannot be made, or one side broke its rules."""


class Message(BaseModel):
    """Fields that a later release adds are ignored."""

    model_config = ConfigDict(frozen=True, allow_inf_nan=False)


class Hello(Message):
    """`run` names this stream of samples across connections. `stored` is the last acknowledgement heard."""

    type: Literal["hello"] = "hello"
    version: int
    run: Annotated[str, Field(pattern=r"^[A-Za-z0-9_-]{8,64}$")]
    stored: Count = 0
    simulated: bool = False


class Columns(Message):
    type: Literal["columns"] = "columns"
    names: Annotated[tuple[Name, ...], Field(max_length=MOST_COLUMNS)]
    calibration: Annotated[str, Field(max_length=100_000)] | None = None

    @field_validator("names")
    @classmethod
    def _usable(cls, names: tuple[str, ...]) -> tuple[str, ...]:
        if "time" not in names or len(set(names)) < len(names):
            raise ValueError("the columns need different names, `time` among them")
        return names


class Reverted(Message):
    version: Version
    time_s: float
    measure: Name
    value: float | None
    limit: float
    reason: Sentence


class Status(Message):
    """As `flexgait.control.TuningStatus`, with the values that the controller reads."""

    type: Literal["status"] = "status"
    version: Version
    waiting: Version | None = None
    ramping: bool = False
    good_version: Version
    reversal: Reverted | None = None
    values: Values


class Refused(Message):
    type: Literal["refused"] = "refused"
    version: Version
    detail: Sentence


class Resumable(Message):
    """The robot's program takes `Resume`."""

    type: Literal["resumable"] = "resumable"


class Resumed(Message):
    """The answer to the `Resume` of this number: the walk goes on, unless there is a `refusal`."""

    type: Literal["resumed"] = "resumed"
    number: Count
    refusal: Sentence | None = None


class Report(Message):
    """What the controller has to do, and how. A robot that sends it takes `Request` and `Resume`.

    Attributes:
        motions: the present one and those that wait, each as in a routine.
        refusals: by a motion's first word, why none of that kind can be added now.
        seat_height: m, at which to set the stool.
        seat_missed: it felt no seat, and stood up again; or, with `seated`, it began on a wrong one.
        assistance, resistance: N.m by side. In the passive mode there is no assistance.
        gait: as `Controller.gait`.
    """

    type: Literal["report"] = "report"
    motions: Annotated[tuple[Name, ...], Field(max_length=1000)] = ()
    refusals: Annotated[dict[Name, Sentence], Field(max_length=32)] = {}
    seated: bool = False
    seat_height: float | None = None
    seat_missed: bool = False
    mode: Literal["passive", "active"] = "passive"
    assistance: Legs = {}
    resistance: Legs = {}
    assist_as_needed: bool = False
    gait: Name | None = None


class Answered(Message):
    """The `Request` of this number was carried out, unless there is a `refusal`."""

    type: Literal["answered"] = "answered"
    number: Count
    refusal: Sentence | None = None


class Ping(Message):
    """`sent_s` is the robot's clock."""

    type: Literal["ping"] = "ping"
    sent_s: float


class End(Message):
    type: Literal["end"] = "end"
    count: Count
    outcome: Outcome = "completed"


class Welcome(Message):
    """The session that a robot has joined.

    Attributes:
        next: the number of the first sample that the server lacks.
        measurements: the keywords of `flexgait.model.Patient`; None if the session has no patient.
        tuning, tuning_version: the patient's approved tuning for this robot as the session began, to start
            on. A robot that the server cannot simulate gets the `observer.*` keys alone, as version 0.
        seated: the clinician says that the patient begins seated.
    """

    type: Literal["welcome"] = "welcome"
    session_id: int
    next: Count
    measurements: dict[str, float | None] | None = None
    tuning: Values | None = None
    tuning_version: Version = 0
    seated: bool = False


class Stored(Message):
    """The samples numbered below `count` are on the server's disk. `sent_s` is the server's clock."""

    type: Literal["stored"] = "stored"
    count: Count
    sent_s: float | None = None


class Pong(Message):
    """Answers the `Ping` that was sent at `echo_s`. `sent_s` is the server's clock."""

    type: Literal["pong"] = "pong"
    echo_s: float
    sent_s: float


class Tuning(Message):
    """It must not be applied after `expires_s`, on the clock of `Stored.sent_s`."""

    type: Literal["tuning"] = "tuning"
    version: Version
    replaces: Version
    values: Values
    expires_s: float | None = None


class Resume(Message):
    """A clinician lets a robot go on after a halt or a pause. It expires as `Tuning` does."""

    type: Literal["resume"] = "resume"
    number: Count
    expires_s: float


class AddMotions(Message):
    kind: Literal["motions"] = "motions"
    routine: str


class CancelMotions(Message):
    kind: Literal["cancel"] = "cancel"


class Pause(Message):
    kind: Literal["pause"] = "pause"


class SetMode(Message):
    kind: Literal["mode"] = "mode"
    mode: Literal["passive", "active"]


class LegChange(Message):
    """N.m by side. It is refused if a leg that changes has another value than its `base`."""

    legs: Legs
    base: Legs = {}


class SetAssistance(LegChange):
    kind: Literal["assistance"] = "assistance"


class SetResistance(LegChange):
    kind: Literal["resistance"] = "resistance"


class SetAssistAsNeeded(Message):
    kind: Literal["assist_as_needed"] = "assist_as_needed"
    on: bool


Wish = AddMotions | CancelMotions | Pause | SetMode | SetAssistance | SetResistance | SetAssistAsNeeded


class Request(Message):
    """A clinician's wish. It expires as `Tuning` does, and with its connection."""

    type: Literal["request"] = "request"
    number: Count
    expires_s: float
    wish: Annotated[Wish, Field(discriminator="kind")]


class Stop(Message):
    type: Literal["stop"] = "stop"


class Ended(Message):
    type: Literal["ended"] = "ended"
    count: Count
    detail: str | None = None


FromRobot = Hello | Columns | Status | Refused | Resumable | Resumed | Report | Answered | Ping | End
FromServer = Welcome | Stored | Pong | Tuning | Resume | Request | Stop | Ended
_FROM_ROBOT: TypeAdapter[FromRobot] = TypeAdapter(Annotated[FromRobot, Field(discriminator="type")])
_FROM_SERVER: TypeAdapter[FromServer] = TypeAdapter(Annotated[FromServer, Field(discriminator="type")])


def explain(error: ValidationError) -> LinkError:
    fault = error.errors()[0]
    where = ".".join(map(str, fault["loc"]))[:80]
    return LinkError(f"A message is wrong{where and f' in {where}'}: {fault['msg']}.")


def _parse(adapter: TypeAdapter[T], text: str | bytes) -> T | None:
    """None for a type that only a later release knows."""
    try:
        return adapter.validate_json(text)
    except ValidationError as error:
        if error.errors()[0]["type"] == "union_tag_invalid":
            return None
        raise explain(error) from None


from_robot, from_server = partial(_parse, _FROM_ROBOT), partial(_parse, _FROM_SERVER)


def rows_per_frame(columns: int) -> int:
    return (MOST_FRAME_BYTES - _HEADER.size) // (8 * columns)


def encode_frame(first: int, rows: Floats) -> bytes:
    """`first` is the number of the first row. A run counts its samples from 0."""
    return _HEADER.pack(first, *rows.shape) + rows.astype("<f8", copy=False).tobytes()


def decode_frame(frame: bytes) -> tuple[int, Floats]:
    if not _HEADER.size <= len(frame) <= MOST_FRAME_BYTES:
        raise LinkError(f"A frame has {_HEADER.size} to {MOST_FRAME_BYTES} bytes, not {len(frame)}.")
    first, rows, columns = _HEADER.unpack_from(frame)
    if not rows or not columns or len(frame) != _HEADER.size + 8 * rows * columns:
        raise LinkError(f"A frame of {len(frame)} bytes cannot hold {rows} rows of {columns} columns.")
    return first, np.frombuffer(frame, "<f8", offset=_HEADER.size).reshape(rows, columns)
