"""The controller as a robot, real or simulated, embeds it."""

import math
from collections.abc import Callable, Mapping
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from flexgait.compiled.jit import unchecked
from flexgait.compiled.records import fill, records
from flexgait.compiled.vectors import GRAVITY
from flexgait.control.active.exercise import exercise_state
from flexgait.control.command import blank_command
from flexgait.control.gain_trial import TuningStatus, gain_trial, tuning_status
from flexgait.control.gains import KEYS, Gains, flatten, gain_records
from flexgait.control.joints import Blend, joint_records
from flexgait.control.landing import Landing
from flexgait.control.mode import CALIBRATE_S
from flexgait.control.monitor import Health, HighPass
from flexgait.control.rows import control_and_log, row_layout
from flexgait.control.stabilizer import Balance, FootCorrection
from flexgait.control.start_up import take_first_pose
from flexgait.control.state import ControlState, Sequence, awaits_calibration
from flexgait.control.tasks import task_stack
from flexgait.control.watch.first_check import unfit_sensors
from flexgait.control.watch.layout import watch_state
from flexgait.errors import LogError, SettingError
from flexgait.estimation.calibration import Calibration, load_calibration
from flexgait.estimation.kernel.layout import estimator_state
from flexgait.estimation.kernel.state import EstimatorState
from flexgait.estimation.sensors import empty_sensors, joint_columns, log_columns, sensor_names
from flexgait.estimation.standing import align_standing
from flexgait.gait.choice import GaitChoice, find_gait
from flexgait.gait.fit import fit_admittance, longest_step
from flexgait.gait.footsteps import FOREVER
from flexgait.gait.generator import gait_state
from flexgait.gait.planned import PlannedGait
from flexgait.gait.playback import script_of
from flexgait.gait.reference import FootReference, Reference
from flexgait.gait.stature import measure_stature
from flexgait.health.conditions import Condition
from flexgait.health.modes import Mode
from flexgait.model.robot import Robot
from flexgait.table import Floats
from flexgait.training import DEFAULT_ASSISTANCE, Assistance, Training, check_switch, torque_by_side
from flexgait.tuning import complete_tuning

PERIOD_S = 0.001
_ENGAGE_LEAD_S = 1.0  # the stabiliser comes in this long before the first shift of weight, at the latest
_QUIET_S = 2.0  # and else after this long, so that a log begins with a rest that `calibrate` can use


class Controller:
    """Estimator, gait, stabiliser and joint control at 1 kHz, on sensors alone.

    Put the robot on flat feet at `first_pose`, then call `step` each millisecond. It holds that pose for 5 s
    to calibrate its IMUs, stands for `stand_s`, walks, and stands again. If a sensor fails, it goes on
    without it, closes its feet, and stands until `resume`.

    Args:
        robot: two legs of six joints, with the patient's mass.
        tuning: values that differ from the defaults of `flexgait.tuning.SCHEMA`.
        version: the number under which that tuning is reported.
        steps: how many to take, the last closing the feet; None to walk until `request_stop`.
        compensate: False for the rigid PID.
        stand_s: from calibration to the first shift of weight, at least 1 s.
        gait: a built-in gait's name, a gait file, or a `PlannedGait`. A planned one has its own `steps`.
        step_length, mode, assistance, balance, resistance, assist_as_needed: see
            `flexgait.training.Training`.

    Attributes:
        sample_columns: what `step` takes, in order.
        sides: "left" and "right", in the order of `robot.feet`.
        planned: the planned gait that it walks, or None.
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
        if not _ENGAGE_LEAD_S <= stand_s < math.inf:
            raise SettingError(f"The time of standing is {stand_s} s; it must be {_ENGAGE_LEAD_S} s or more.")
        self.robot = robot
        self.sample_columns = (*log_columns(robot), *joint_columns(robot, "dq"))
        self._sensors = sensor_names(robot)
        self.calibration: Calibration | None = None
        chosen = find_gait(gait, step_length, mode)
        self.planned: PlannedGait | None = None if isinstance(chosen, str) else chosen
        name = chosen if isinstance(chosen, str) else Training.gait
        values = complete_tuning(tuning)
        training = Training(name, step_length, mode, assistance, balance, resistance, assist_as_needed)
        training.check(values, longest_step(measure_stature(robot).build, name))
        if self.planned:
            self.planned.require_fit(robot)
        gains = gain_records(values)
        self._state = _control_state(robot, gains, training, self.planned, version, steps, stand_s)
        self._command, self._requests = self._state.command, self._state.command.requests[0]
        self.use_compensation(compensate)
        self.sides = ("left", "right") if self._state.gait.walk[0].first_foot else ("right", "left")
        if mode == "active":
            self.set_assistance(assistance)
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
        if self.calibration is None and awaits_calibration(self._state):
            self._calibrate()
        self._sample[...] = values
        self._tick(self._state, self._layout, self._row)
        return self._torques.copy()

    def request_stop(self) -> None:
        """Close the feet within three steps, or four rolling ones, and stand. They wait for no patient.

        A planned gait stops after its next touchdown, with the feet where they then are.
        """
        self._requests.stop = True

    def resume(self) -> None:
        """After a halt, take the steps that were left. The first shift of weight comes 2 s later.

        Raises:
            SettingError: it is not halted, a sensor is still not sound, or the gait is a planned one.
        """
        if self.mode != Mode.HALTED:
            raise SettingError("The robot is not halted, so there is nothing to resume.")
        health = self.health
        if failures := [f"{name} {each.wording}" for name, each in health.items() if each.failed]:
            lasting = np.asarray(self._state.watch.verdicts)["lasting"].any()
            remedy = "Stop, mend it, and start again" if lasting else "Mend it, and wait until it is sound"
            raise SettingError(f"The robot cannot walk on: {', and '.join(failures)}. {remedy}.")
        if self.planned:
            raise SettingError("A planned gait cannot be taken up in its middle. Stop, and start it again.")
        self._requests.resume = True

    def set_assistance(self, assistance: Assistance) -> None:
        """Ramp in a second to this many N.m on both legs, or on those of {"left": ..., "right": ...}."""
        if not self._state.exercise.pace[0].active:
            raise SettingError("Assistance belongs to the active mode. In this walk the robot does it all.")
        for side, torque in torque_by_side("assistance", assistance, self.tuning).items():
            self._command.assistance[self.sides.index(side)] = torque

    @property
    def assistance(self) -> dict[str, float]:
        """N.m by side, as chosen and within the tuning's present limit. Empty in a passive walk."""
        given = np.minimum(self._command.assistance, self._state.gains.training[0].most_assistance).tolist()
        return dict(zip(self.sides, given, strict=True)) if self._state.exercise.pace[0].active else {}

    def set_resistance(self, resistance: Assistance) -> None:
        """As `set_assistance`, but against the leg. It acts in the active mode only."""
        for side, torque in torque_by_side("resistance", resistance, self.tuning).items():
            self._command.resistance[self.sides.index(side)] = torque

    @property
    def resistance(self) -> dict[str, float]:
        """N.m by side, as chosen and within the tuning's present limit."""
        given = np.minimum(self._command.resistance, self._state.gains.training[0].most_resistance).tolist()
        return dict(zip(self.sides, given, strict=True))

    def set_assist_as_needed(self, on: bool) -> None:
        """In the active mode, give each leg only as much of its `assistance` as it needs to keep the pace."""
        check_switch("assist_as_needed", on)
        self._requests.as_needed = on

    @property
    def assist_as_needed(self) -> bool:
        """The help that is then really given is in the column `effort.assistance`."""
        return bool(self._requests.as_needed)

    def use_compensation(self, on: bool) -> None:
        """Blend over to flexibility compensation, or to the rigid PID, in 1 s."""
        self._requests.compensate = on

    def apply_tuning(self, tuning: Mapping[str, float], version: int) -> None:
        """Ramp to a whole new tuning once both feet are down; keys that are not given take their defaults.

        Call it between ticks. It replaces a tuning that still waits. Follow it in `tuning_status`.
        """
        values, status = flatten(complete_tuning(tuning)), self.tuning_status
        if version < 0 or version in (status.version, status.good_version):
            raise SettingError(f"A new tuning needs a version of its own, 0 or more; {version} is not one.")
        self._command.tuning[:] = values
        self._requests.version = version

    @property
    def tuning(self) -> dict[str, float]:
        """The gains in use at this tick, read back from where the kernels read them."""
        return dict(zip(KEYS, self._state.gains.values.tolist(), strict=True))

    @property
    def tuning_status(self) -> TuningStatus:
        return tuning_status(self._state.trial.change[0], self._requests)

    @property
    def mode(self) -> Mode:
        """What it is doing. The keyword of the same name is the kind of training."""
        return Mode(int(self._state.sequence[0].mode))

    @property
    def health(self) -> dict[str, Condition]:
        """By sensor: `imu.NAME`, `force.NAME`, `q.JOINT` and `motor.JOINT`."""
        codes = self._state.estimator.sensors.health.tolist()
        return {name: Condition(int(code)) for name, code in zip(self._sensors, codes, strict=True)}

    @property
    def steps_done(self) -> int:
        return int(self._state.gait.reference[0].steps_done)

    @property
    def rested_s(self) -> float:
        """For how long its walk has been over: it has stood since, or has fallen. A halt does not count."""
        return float(self._state.sequence[0].rested)

    @property
    def fell(self) -> bool:
        """A fall: the back tipped, the body sank, the DCM ran away, or the feet bear nothing."""
        return bool(self._state.health[0].fell)

    @cached_property
    def _tick(self) -> Callable[..., None]:
        return unchecked(control_and_log, self._state, self._layout, self._row)

    def _calibrate(self) -> None:
        """A sensor that is found unfit here has no calibration, so it stays failed."""
        state, mean = self._state, empty_sensors(self.robot)
        averaged = state.rest_weights > 0
        mean.q[:], mean.accel[2::3] = self.first_pose, GRAVITY
        mean.force[:] = [pad.force for pad in state.estimator.pads]
        mean.values[averaged] = state.rest_sums[averaged] / state.rest_weights[averaged]
        self.calibration = align_standing(self.robot, mean, CALIBRATE_S)
        unfit = unfit_sensors(self.robot, mean, self.calibration, state.watch)
        for name, verdict in zip(self._sensors, state.watch.verdicts, strict=True):
            if failure := verdict.failure or unfit.get(name):
                fill(verdict, failure=failure, lasting=True)
                state.watch.overview[0].failed = 1
        estimator = _estimator(self.robot, state.gains)._replace(sensors=state.estimator.sensors)
        estimator.angles[:] = state.estimator.angles
        load_calibration(estimator, self.robot, self.calibration)
        self._state = state._replace(estimator=estimator)
        self._requests.calibrated = True


def _estimator(robot: Robot, gains: Gains) -> EstimatorState:
    return estimator_state(robot)._replace(gains=gains.observer)


def _control_state(
    robot: Robot,
    gains: Gains,
    training: Training,
    planned: PlannedGait | None,
    version: int,
    steps: int | None,
    stand_s: float,
) -> ControlState:
    stature, estimator = measure_stature(robot), _estimator(robot, gains)
    settings = gains.rolling if training.gait == "foot-rolling" else gains.gait
    script = script_of(planned, PERIOD_S) if planned else None
    state = ControlState(
        command=blank_command(),
        sequence=records(Sequence),
        estimator=estimator,
        gains=gains,
        trial=gain_trial(gains.values, version),
        gait=gait_state(stature, settings, steps, stand_s, training.gait, training.step_length, script),
        reference=records(Reference),
        feet=records(FootReference, 2),
        landings=records(Landing, 2),
        exercise=exercise_state(robot, stature, training),
        path=task_stack(robot, stature),
        stack=task_stack(robot, stature),
        balance=records(Balance),
        corrections=records(FootCorrection, 2),
        blend=records(Blend),
        joints=joint_records(robot),
        filters=records(HighPass, len(robot.joints)),
        health=records(Health),
        watch=watch_state(robot, PERIOD_S),
        link_rates=np.zeros(len(robot.joints)),
        sags=np.zeros(len(robot.joints)),
        rest_sums=np.zeros_like(estimator.sensors.values),
        rest_weights=np.zeros_like(estimator.sensors.values),
    )
    fill(state.sequence[0], period=PERIOD_S, engage_time=min(_QUIET_S, stand_s - _ENGAGE_LEAD_S))
    state.sequence[0].steps_wanted = len(planned.swings) if planned else FOREVER if steps is None else steps
    state.watch.overview[0].driving = True
    fill(state.balance[0], sole_half_width=stature.sole_half_width, yielding=fit_admittance(stature.build))
    take_first_pose(state)
    return state
