"""All that a tick of control keeps."""

from typing import NamedTuple

from flexgait.compiled.jit import inline
from flexgait.compiled.records import Records
from flexgait.control.active.exercise import Exercise
from flexgait.control.bearing import Bearing
from flexgait.control.command import Command, Requests
from flexgait.control.gain_trial import GainTrial
from flexgait.control.gains import Gains
from flexgait.control.joints import Blend, Joint
from flexgait.control.landing import Landing
from flexgait.control.monitor import Health, HighPass
from flexgait.control.stabilizer import (
    Balance,
    FootCorrection,
)
from flexgait.control.tasks import TaskStack
from flexgait.control.watch.state import Watch
from flexgait.estimation.kernel.state import EstimatorState
from flexgait.gait.generator import GaitState
from flexgait.gait.posture import Path, Posture
from flexgait.gait.reference import FootReference, Reference
from flexgait.health.modes import Mode
from flexgait.table import Floats


class Sequence:
    mode: int  # a Mode
    period: float
    ticks: int
    engage_time: float  # on the gait's clock, which starts once calibrated
    compensate: bool
    stopped: bool  # on request, for good
    rested: float  # since the walk ended
    halted: float


class Agenda:
    done: int  # orders that are fulfilled or called off
    kind: int  # a MotionKind: of the order that has been begun, though it may be interrupted
    left: float  # of it: m, rad or s
    under_way: bool
    interrupted: bool
    not_before: float  # on the gait's clock
    seated: bool  # when it was last at rest
    seat_missed: bool


class ControlState(NamedTuple):
    command: Command
    sequence: Records[Sequence]
    agenda: Records[Agenda]
    estimator: EstimatorState
    gains: Gains
    trial: GainTrial
    gait: GaitState
    posture: Records[Posture]
    paths: Records[Path]  # the seat's, and the shift's
    reference: Records[Reference]  # the gait's, as control adapts it; so is the next
    feet: Records[FootReference]
    landings: Records[Landing]
    exercise: Exercise
    path: TaskStack  # in the active mode it gives the swing leg's joints
    stack: TaskStack
    balance: Records[Balance]
    bearing: Records[Bearing]
    corrections: Records[FootCorrection]
    blend: Records[Blend]
    joints: Records[Joint]
    filters: Records[HighPass]
    health: Records[Health]
    watch: Watch
    link_rates: Floats
    sags: Floats
    rest_sums: Floats  # by column of the sample, as is the next
    rest_weights: Floats


@inline
def awaits_calibration(sequence: Sequence, requests: Requests) -> bool:
    return sequence.mode == Mode.CALIBRATING and not requests.calibrated
