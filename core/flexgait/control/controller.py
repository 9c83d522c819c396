"""The controller as a robot, real or simulated, embeds it."""

import math
from collections.abc import Callable, Mapping
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from flexgait.compiled.jit import unchecked
from flexgait.control.asking import Verb, ask
from flexgait.control.calibrating import calibrate_when_due, read_calibration, with_calibrator
from flexgait.control.desk import desk_of
from flexgait.control.gains import gain_records
from flexgait.control.layout import ENGAGE_LEAD_S, control_state
from flexgait.control.orders import order_walk
from flexgait.control.panel import NO_VALUES, Panel
from flexgait.control.refusals import SENTENCES, Refusal
from flexgait.control.reporting import report
from flexgait.control.rows import control_and_log, row_layout
from flexgait.control.scaling import robot_tuning
from flexgait.control.status import Status
from flexgait.errors import LogError, SettingError
from flexgait.estimation.calibration import Calibration
from flexgait.estimation.sensors import joint_columns, log_columns, sensor_names
from flexgait.gait.choice import GaitChoice, find_gait
from flexgait.gait.fit import longest_step
from flexgait.gait.planned import PlannedGait
from flexgait.gait.sitting import fit_sitting
from flexgait.gait.stature import measure_stature
from flexgait.model.robot import Robot
from flexgait.routine import parse_routine, starts_seated
from flexgait.table import Floats
from flexgait.training import (
    DEFAULT_ASSISTANCE,
    Assistance,
    Training,
    torque_by_side,
)
from flexgait.tuning import SCHEMA


class Controller(Panel):
    """Estimator, gait, stabiliser and joint control at 1 kHz, on sensors alone.

    Put the robot on flat feet at `first_pose`, then call `step` each millisecond. It stays there for 5 s to
    try its sensors and calibrate its IMUs, stands for `stand_s`, and walks or carries out its routine. If a
    sensor fails, it goes on without it, comes to rest, and stays so until `resume`.

    Args:
        robot: two legs of six joints, with the patient's mass.
        tuning: values that differ from this robot's defaults, which `robot_tuning` gives.
        version: the number under which that tuning is reported.
        steps: how many to take, the last closing the feet; None to walk until `request_stop`.
        routine: motions in place of `steps`; "" for none yet. If the first is `stand-up`, `first_pose` sits
            on a seat of `seat_height`.
        seated: begin on that seat, whatever the routine's first motion is.
        wait: for more motions, once all are done. By default it waits after a routine, but not after steps.
        compensate: False for the rigid PID.
        stand_s: from calibration to the first shift of weight, at least 1 s.
        gait: a built-in gait's name, a gait file, or a `PlannedGait`. A planned one has its own `steps`.
        step_length, mode, assistance, balance, resistance, assist_as_needed: see
            `flexgait.training.Training`.

    Attributes:
        sample_columns: what `step` takes, in order.
        sides: "left" and "right", in the order of `robot.feet`.
        seat_height: m, for this patient; None if the robot cannot sit.
        gait, planned: "flat-foot", "foot-rolling" or "planned"; and the planned gait that it walks, or None.
        columns, row: the names and the values of the last tick's row of a log.
        calibration: None for the first 5 s. A log that begins where it is set replays exactly.
    """

    def __init__(
        self,
        robot: Robot,
        tuning: Mapping[str, float] | None = None,
        *,
        version: int = 0,
        steps: int | None = None,
        routine: str | None = None,
        seated: bool | None = None,
        wait: bool | None = None,
        compensate: bool = True,
        stand_s: float = 3.0,
        gait: GaitChoice = "flat-foot",
        step_length: float | None = None,
        mode: str = "passive",
        assistance: Assistance = DEFAULT_ASSISTANCE,
        balance: str = "planner",
        resistance: Assistance = 0.0,
        assist_as_needed: bool = False,
    ) -> None:
        if steps is not None and not 0 <= steps < 2**31:
            raise SettingError(f"The number of steps is {steps}; it must lie within 0 to {2**31 - 1}.")
        if not ENGAGE_LEAD_S <= stand_s < math.inf:
            raise SettingError(f"The time of standing is {stand_s} s; it must be {ENGAGE_LEAD_S} s or more.")
        self.robot = robot
        self.sample_columns = (*log_columns(robot), *joint_columns(robot, "dq"))
        self.calibration: Calibration | None = None
        chosen = find_gait(gait, step_length, mode)
        self.planned: PlannedGait | None = None if isinstance(chosen, str) else chosen
        name = chosen if isinstance(chosen, str) else Training.gait
        self.gait = "planned" if self.planned else name
        values, stature = self._complete(tuning), measure_stature(robot)
        training = Training(name, step_length, mode, assistance, balance, resistance, assist_as_needed)
        training.check(values, longest_step(stature.build, name))
        if self.planned:
            self.planned.require_fit(robot)
        if routine is not None and (steps is not None or self.planned):
            raise SettingError("A routine takes the place of a number of steps, and of a planned gait.")
        motions = parse_routine(routine or "", seated)
        sitting, gains = fit_sitting(robot, stature), gain_records(values)
        seated = seated or starts_seated(motions)
        if seated and routine is None:
            raise SettingError('A robot that begins seated needs a routine, or "" to wait for one.')
        if seated and not sitting:
            raise SettingError(SENTENCES[Refusal.CANNOT_SIT])
        self.seat_height = sitting.seat_height if sitting else None
        state = control_state(
            robot, stature, sitting, gains, training, self.planned, version, seated, stand_s
        )
        self._state, self._calibrator = with_calibrator(robot, state)
        self._calibrate_when_due = unchecked(calibrate_when_due, self._calibrator)
        self._desk, self._sensors = desk_of(self._state), sensor_names(robot)
        self._answer, self._report = (
            unchecked(ask, self._desk, 0, 0, NO_VALUES),
            unchecked(report, self._desk),
        )
        self._reported = self._desk.status[0]
        self._requests = state.command.requests[0]
        self._requests.ends = routine is None if wait is None else not wait
        if motions:
            self._order(motions)
        elif routine is None and (steps != 0 or self.planned):
            order_walk(self._desk, len(self.planned.swings) if self.planned else steps)
        self.use_compensation(compensate)
        self.sides = ("left", "right") if self._state.gait.walk[0].right_foot else ("right", "left")
        self.set_mode(mode)
        # A passive walk keeps it for a change of mode, and the tick holds it within the tuning's limit.
        widest = {"training.most_assistance": SCHEMA["training.most_assistance"].high}
        for side, torque in torque_by_side("assistance", assistance, widest).items():
            state.command.assistance[self.sides.index(side)] = torque
        self.set_resistance(resistance)
        self.set_assist_as_needed(assist_as_needed)
        self._layout, self.columns = row_layout(robot)
        self.row = self._row = np.zeros(len(self.columns))
        self.first_pose = self._state.stack.angles.copy()
        self._sample = self._state.estimator.sensors.values[: len(self.sample_columns)]
        self._torques = np.asarray(self._state.joints)["torque"]

    def step(self, sample: ArrayLike) -> Floats:
        """Take one sample, ordered as `sample_columns`, and give the torques, ordered as `robot.joints`.

        A `dq` may be NaN: the encoder's difference then stands in. Any other value that is missing or wild
        counts against its own sensor only; see `health`. The torques are always finite and within limits.
        """
        values = np.asarray(sample)
        if values.shape != self._sample.shape:
            raise LogError(f"A sample needs {len(self._sample)} values, not shape {values.shape}.")
        if self.calibration is None:
            self._calibrate()
        self._sample[...] = values
        self._tick(self._state, self._layout, self._row)
        return self._torques.copy()

    @cached_property
    def _tick(self) -> Callable[..., None]:
        return unchecked(control_and_log, self._state, self._layout, self._row)

    def _ask(self, verb: Verb, number: int, values: Floats) -> tuple[int, int]:
        return self._answer(self._desk, verb, number, values)

    def _complete(self, tuning: Mapping[str, float] | None) -> dict[str, float]:
        return robot_tuning(self.robot, tuning)

    def _status(self) -> Status:
        self._report(self._desk)
        return self._reported

    def _motions(self) -> Floats:
        return self._desk.motions[: 3 * self._status().motions_left]

    def _gains(self) -> Floats:
        return self._desk.tuning

    def _conditions(self) -> Floats:
        return self._desk.conditions

    def _calibrate(self) -> None:
        if self._calibrate_when_due(self._calibrator):
            self.calibration = read_calibration(
                (imu.name for imu in self.robot.imus), self._calibrator.aligned
            )
