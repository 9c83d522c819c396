"""Everything that a session's process reports. The server stores each event, and sends it to every viewer.

The kinds and the fields are stored in journals and databases, and are read by users' programs. So rename
none, and give a new field a default.
"""

from collections.abc import Mapping
from typing import TypedDict

from pydantic import BaseModel, TypeAdapter

from flexgait.analysis.gait import Alert, Doubt, GaitMetrics, Posture, Step
from flexgait.analysis.safety.stages import Stage
from flexgait_server.kit.jsonable import Json, plain


class _Event(BaseModel):
    """A field that is not given is not stored."""


class Started(_Event):
    skeleton: Json | None


class Summary(TypedDict, total=False):
    """What a session's parts leave for its `Ended`."""

    gait: Json
    scores: Json | None
    core_heard: bool


class Ended(_Event):
    """With `core_heard`, the controller's last tuning status is known to have been reported."""

    outcome: str
    message: str | None = None
    gait: Json | None = None
    scores: Json | None = None
    core_heard: bool = False


class SensorChecks(_Event):
    checks: list[Json]


class SensorFault(_Event):
    fault: str
    where: str
    what: str
    remedy: str
    spoils: tuple[str, ...] = ()
    spoils_s: tuple[float, None] | None = None
    corrections: tuple[Json, ...] = ()
    mended: bool = False


class SensorHealth(_Event):
    """As `flexgait.analysis.safety.sensors.HealthChange`. A `staged` failure was made on purpose."""

    sensor: str
    condition: str
    name: str
    what: str
    urgent: bool
    staged: bool


class SafeStop(_Event):
    """What the robot does about a failure."""

    stage: Stage
    what: str


class FaultStaged(_Event):
    fault: str


class FaultsMended(_Event): ...


class LogFault(_Event):
    """`what` is `detail` with its times counted from the session's start."""

    fault: str
    detail: str
    what: str | None = None


class AnalyserFault(_Event):
    analyser: str
    detail: str


class CommandRefused(_Event):
    command: str
    detail: str


class Pushed(_Event):
    force_n: tuple[float, float, float]
    duration_s: float


class ControllerChosen(_Event):
    controller: str


class AssistanceGiven(_Event):
    left: float
    right: float


class TrainingGiven(_Event):
    """`resistance` is in N.m by side, and acts in the active mode only."""

    mode: str
    resistance: dict[str, float]
    assist_as_needed: bool
    gait: str | None = None


class MotionsReported(_Event):
    """As `flexgait.device.protocol.Report`."""

    motions: tuple[str, ...]
    refusals: dict[str, str]
    seated: bool
    seat_height: float | None
    seat_missed: bool


class Fall(_Event): ...


class LinkLost(_Event): ...


class LinkRestored(_Event): ...


class RecordingFault(_Event):
    detail: str


class RecordingResumed(_Event): ...


class TuningState(_Event):
    """As `flexgait.control.TuningStatus`. `values` are read back whenever a version has settled."""

    version: int
    waiting: int | None
    ramping: bool
    good_version: int
    values: Mapping[str, float] | None = None


class TuningApplied(_Event):
    version: int


class TuningReverted(_Event):
    """As `flexgait.control.Reversal`, whose `time_s` is the event's."""

    good_version: int
    version: int
    measure: str | None = None
    value: float | None = None
    limit: float | None = None
    reason: str


class TuningRefused(_Event):
    version: int
    detail: str


class TuningRehearsed(_Event, extra="allow"):
    """The other fields are those of the verdict: all of them if it failed, and else its `caveat`."""

    version: int


Event = _Event | Step | Posture | Alert | GaitMetrics | Doubt
KINDS: dict[type[Event], str] = {
    Started: "started",
    Ended: "ended",
    Step: "step",
    Posture: "posture",
    Alert: "alert",
    GaitMetrics: "metrics",
    Doubt: "doubt",
    SensorChecks: "checks",
    SensorFault: "sensor_fault",
    SensorHealth: "sensor_health",
    SafeStop: "safe_stop",
    FaultStaged: "fault_staged",
    FaultsMended: "faults_mended",
    LogFault: "log_fault",
    AnalyserFault: "analyser_fault",
    CommandRefused: "command_refused",
    Pushed: "push",
    ControllerChosen: "controller",
    AssistanceGiven: "assistance",
    TrainingGiven: "training",
    MotionsReported: "motions",
    Fall: "fall",
    LinkLost: "link_lost",
    LinkRestored: "link_restored",
    RecordingFault: "recording_fault",
    RecordingResumed: "recording_resumed",
    TuningState: "tuning_status",
    TuningApplied: "tuning_applied",
    TuningReverted: "tuning_reverted",
    TuningRefused: "tuning_refused",
    TuningRehearsed: "tuning_rehearsed",
}
_READERS: dict[str, TypeAdapter[Event]] = {kind: TypeAdapter(type_) for type_, kind in KINDS.items()}


def to_data(event: Event) -> Json:
    data: Json = plain(event.model_dump(exclude_unset=True) if isinstance(event, _Event) else event)
    return data


def from_data(kind: str, data: Json) -> Event:
    return _READERS[kind].validate_python(data)
