"""The controller as a robot, real or simulated, embeds it."""

import math
from collections.abc import Callable, Mapping
from functools import cached_property
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike

from flexgait.compiled.jit import unchecked
from flexgait.compiled.records import fill
from flexgait.control.calibrating import calibrate_state
from flexgait.control.gain_trial import TuningStatus, tuning_status
from flexgait.control.gains import KEYS, flatten, gain_records
from flexgait.control.layout import ENGAGE_LEAD_S, control_state
from flexgait.control.orders import (
    CANNOT_SIT,
    impossible_next,
    motions_left,
    order_motions,
    order_walk,
    posture_is_open,
    walks_endlessly,
)
from flexgait.control.rows import control_and_log, row_layout
from flexgait.control.state import awaits_calibration
from flexgait.errors import LogError, SettingError
from flexgait.estimation.calibration import Calibration
from flexgait.estimation.sensors import joint_columns, log_columns, sensor_names
from flexgait.gait.choice import GaitChoice, find_gait
from flexgait.gait.fit import longest_step
from flexgait.gait.planned import PlannedGait
from flexgait.gait.sitting import fit_sitting
from flexgait.gait.stature import measure_stature
from flexgait.health.conditions import Condition
from flexgait.health.modes import Mode
from flexgait.model.robot import Robot
from flexgait.routine import FIRST_WORDS, Motion, ends_seated, parse_routine, starts_seated
from flexgait.table import Floats
from flexgait.training import (
    DEFAULT_ASSISTANCE,
    MODES,
    Assistance,
    Training,
    check_choice,
    check_switch,
    torque_by_side,
)
from flexgait.tuning import SCHEMA, complete_tuning

_OUT_OF_SERVICE = {
    Mode.STOPPING: "The robot is stopping.",
    Mode.RESTING: "The robot has stopped.",
    Mode.SAFE_STOPPING: "The robot is stopping for a fault.",
    Mode.HALTED: "The robot has halted for a fault. Resume first.",
    Mode.FALLEN: "The robot has fallen.",
}


class Controller:
    """Estimator, gait, stabiliser and joint control at 1 kHz, on sensors alone.

    Put the robot on flat feet at `first_pose`, then call `step` each millisecond. It stays there for 5 s to
    try its sensors and calibrate its IMUs, stands for `stand_s`, and walks or carries out its routine. If a
    sensor fails, it goes on without it, comes to rest, and stays so until `resume`.

    Args:
        robot: two legs of six joints, with the patient's mass.
        tuning: values that differ from the defaults of `flexgait.tuning.SCHEMA`.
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
        self._sensors = sensor_names(robot)
        self.calibration: Calibration | None = None
        chosen = find_gait(gait, step_length, mode)
        self.planned: PlannedGait | None = None if isinstance(chosen, str) else chosen
        name = chosen if isinstance(chosen, str) else Training.gait
        self.gait = "planned" if self.planned else name
        values, stature = complete_tuning(tuning), measure_stature(robot)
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
            raise SettingError(CANNOT_SIT)
        self.seat_height = sitting.seat_height if sitting else None
        self._state = control_state(
            robot, stature, sitting, gains, training, self.planned, version, seated, stand_s
        )
        self._command, self._requests = self._state.command, self._state.command.requests[0]
        self._requests.ends = routine is None if wait is None else not wait
        if routine is not None:
            order_motions(self._state, motions, values)
        elif steps != 0 or self.planned:
            order_walk(self._state, len(self.planned.swings) if self.planned else steps)
        self.use_compensation(compensate)
        self.sides = ("left", "right") if self._state.gait.walk[0].right_foot else ("right", "left")
        self._requests.active = mode == "active"
        # A passive walk keeps it for a change of mode, and the tick holds it within the tuning's limit.
        widest = {"training.most_assistance": SCHEMA["training.most_assistance"].high}
        for side, torque in torque_by_side("assistance", assistance, widest).items():
            self._command.assistance[self.sides.index(side)] = torque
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
        """End for good: close the feet within three steps, or four rolling ones. They wait for no patient.

        A rise or a descent ends standing or seated, whichever is safer then. A planned gait stops after its
        next touchdown, with the feet where they then are.
        """
        self._requests.stop, self._requests.dropped = True, self._requests.ordered

    def request_motions(self, routine: str) -> None:
        """Carry out these motions after those that are left.

        Raises:
            SettingError: with the reason why one of them is impossible. None is then taken.
        """
        self._require_openness()
        endless = walks_endlessly(self._state)
        motions = parse_routine(routine, ends_seated(self.motions, self.seated))
        if not motions:
            raise SettingError('The routine is empty. Name a motion, such as "forward 1".')
        order_motions(self._state, motions, self.tuning)
        if endless:
            fill(self._requests, dropped=1, ends=False, paused=False)

    def cancel_motions(self) -> None:
        """Come to rest as for a stop, drop all the motions that are left, and wait for others."""
        if self.mode not in (Mode.SAFE_STOPPING, Mode.HALTED) or self.planned:
            self._require_service()
        fill(self._requests, dropped=self._requests.ordered, ends=False, paused=False)

    def pause(self) -> None:
        """Come to rest within three steps, and keep what is left of the routine for `resume`."""
        self._require_service()
        self._requests.paused = True

    def resume(self) -> None:
        """After a pause or a halt, go on with what was left. After a halt, that begins 2 s later.

        Raises:
            SettingError: it is neither paused nor halted, a sensor is still not sound, or the gait is a
                planned one.
        """
        if self._requests.paused and self.mode not in _OUT_OF_SERVICE:
            self._requests.paused = False
            return
        if self.mode != Mode.HALTED:
            raise SettingError("The robot is not halted or paused, so there is nothing to resume.")
        health = self.health
        if failures := [f"{name} {each.wording}" for name, each in health.items() if each.failed]:
            lasting = np.asarray(self._state.watch.verdicts)["lasting"].any()
            remedy = "Stop, mend it, and start again" if lasting else "Mend it, and wait until it is sound"
            raise SettingError(f"The robot cannot walk on: {', and '.join(failures)}. {remedy}.")
        if self.planned:
            raise SettingError("A planned gait cannot be taken up in its middle. Stop, and start it again.")
        self._requests.resume, self._requests.paused = True, False

    def set_mode(self, mode: str) -> None:
        """Train "passive" or "active" from the next forward motion, or from the next resumption."""
        check_choice("mode", mode, MODES)
        if self.planned and mode == "active":
            raise SettingError("A planned gait is walked in the passive mode only.")
        self._requests.active = mode == "active"

    def set_assistance(self, assistance: Assistance) -> None:
        """Ramp in a second to this many N.m on both legs, or on those of {"left": ..., "right": ...}."""
        if not self._requests.active:
            raise SettingError("Assistance belongs to the active mode. In this walk the robot does it all.")
        for side, torque in torque_by_side("assistance", assistance, self.tuning).items():
            self._command.assistance[self.sides.index(side)] = torque

    @property
    def assistance(self) -> dict[str, float]:
        """N.m by side, as chosen and within the tuning's present limit. Empty in a passive walk."""
        given = np.minimum(self._command.assistance, self._state.gains.training[0].most_assistance).tolist()
        return dict(zip(self.sides, given, strict=True)) if self._requests.active else {}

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
    def motions(self) -> tuple[Motion, ...]:
        """The present one, as it was asked for, and those that wait."""
        return motions_left(self._state)

    @property
    def refusals(self) -> dict[str, str]:
        """By a motion's first word, why `request_motions` would now take none of that kind."""
        try:
            self._require_openness()
        except SettingError as error:
            return dict.fromkeys(FIRST_WORDS, str(error))
        return impossible_next(self._state, self.tuning)

    @property
    def training_mode(self) -> Literal["passive", "active"]:
        """What `set_mode`, or the keyword `mode`, last chose."""
        return "active" if self._requests.active else "passive"

    @property
    def seated(self) -> bool:
        """It changes as a rise or a descent ends."""
        return bool(self._state.agenda[0].seated)

    @property
    def seat_missed(self) -> bool:
        """It felt no seat of about `seat_height`, so it stood up again and dropped its routine.

        That holds until its next motion. If it is `seated`, it began on such a seat, and needs a new start.
        """
        return bool(self._state.agenda[0].seat_missed)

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

    def _require_service(self) -> None:
        if reason := _OUT_OF_SERVICE.get(Mode.STOPPING if self._requests.stop else self.mode):
            raise SettingError(reason)
        if self.seated and self.seat_missed:
            raise SettingError(
                "The robot does not sit on flat feet, or a load cell or a joint is out of order. "
                f"Stop, put it on a seat {100 * (self.seat_height or 0):.0f} cm high, and start again."
            )
        if self.planned:
            raise SettingError("A planned gait is walked as it is. It can only be stopped.")

    def _require_openness(self) -> None:
        self._require_service()
        if posture_is_open(self._state):
            raise SettingError("Wait until the robot stands or sits.")
        if walks_endlessly(self._state) and not self._requests.paused:
            raise SettingError("The robot is on a walk with no end. Pause or cancel that first.")

    def _calibrate(self) -> None:
        self._state, self.calibration = calibrate_state(self.robot, self._state)
