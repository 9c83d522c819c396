"""Everything that the server can ask of a running session. `runner.obey` does it, between two batches."""

from dataclasses import dataclass

from flexgait.device import protocol


@dataclass(frozen=True)
class Stop:
    """End the session, as gently as its source can."""

    name = "stop"


@dataclass(frozen=True)
class ApplyTuning:
    """`replaces` is the version that the server believed to govern when the change was approved."""

    name = "apply_tuning"
    values: dict[str, float]
    version: int
    replaces: int
    deadline_s: float


@dataclass(frozen=True)
class PushPelvis:
    name = "push"
    force_n: tuple[float, float, float]
    duration_s: float


@dataclass(frozen=True)
class StageFault:
    """`fault` is written as for `flexgait simulate --fault`."""

    name = "stage_fault"
    fault: str


@dataclass(frozen=True)
class MendFaults:
    name = "mend_faults"


@dataclass(frozen=True)
class Resume:
    """Let a robot go on after a halt or a pause."""

    name = "resume"


@dataclass(frozen=True)
class Steer:
    """A clinician's wish: a motion, a pause, or a change of the training."""

    wish: protocol.Wish

    @property
    def name(self) -> str:
        return self.wish.kind


@dataclass(frozen=True)
class UseController:
    name = "use_controller"
    controller: str


@dataclass(frozen=True)
class FromRobot:
    """A message, or a frame of samples, that came over this connection of the session's robot."""

    name = "from_robot"
    connection: int
    message: protocol.FromRobot | bytes


Command = (
    Stop | Resume | ApplyTuning | PushPelvis | StageFault | MendFaults | Steer | UseController | FromRobot
)
"""`name` is what the event `CommandRefused` calls each."""
