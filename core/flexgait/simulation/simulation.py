"""A simulated session, as a library user meets it."""

import math
from collections.abc import Mapping, Sequence
from functools import lru_cache

import mujoco
import numpy as np

from flexgait.compiled.records import fill, records
from flexgait.control.controller import Controller
from flexgait.control.layout import PERIOD_S
from flexgait.control.mode import CALIBRATE_S, SETTLE_S
from flexgait.errors import SettingError
from flexgait.estimation.calibration import Calibration
from flexgait.gait.choice import GaitChoice
from flexgait.gait.stature import measure_stature
from flexgait.model.exoskeleton import fitted_exoskeleton
from flexgait.model.lacks import readiness
from flexgait.model.patient import Patient
from flexgait.model.profile import parse_profile
from flexgait.model.robot import Robot, seat_patient
from flexgait.model.shape import require
from flexgait.model.urdf import parse_urdf, to_text
from flexgait.simulation.disturbances import disturbances
from flexgait.simulation.faults import parse_fault
from flexgait.simulation.imperfections import Imperfections, find_preset
from flexgait.simulation.loop import LOWEST_ROOT, Run, World, run_loop
from flexgait.simulation.mjcf import build_model, lowest_floor
from flexgait.simulation.patient import simulated_patient
from flexgait.simulation.plant import view_plant
from flexgait.simulation.seat import Seat
from flexgait.simulation.sensing import draws_per_tick, sensor_rig
from flexgait.simulation.spoiling import add_fault, no_spoilers
from flexgait.simulation.truth import motion_capture
from flexgait.table import Floats, Table
from flexgait.training import (
    DEFAULT_ASSISTANCE,
    Assistance,
    Effort,
    PaceProfile,
    check_amount,
    check_choice,
    find_effort,
    from_fields,
)

_PRELUDE_TICKS = round((SETTLE_S + CALIBRATE_S) / PERIOD_S)
_CHUNK = 5000
_HARDEST_PUSH, _LONGEST_PUSH = 5000.0, 60.0  # N, s


class Simulation:
    """The controller walking a MuJoCo plant. Its log begins, at time 0, once the IMUs are calibrated.

    Args:
        patient: wears the built-in exoskeleton, or `robot`.
        steps: how many to take, the last closing the feet; None to walk until `request_stop`.
        seed: of the noise, the biases and the imperfections. A seed gives one run however it is advanced.
        routine: motions in place of `steps`. A seat is brought for each sitting down, and taken away again.
        seated: begin on the seat, whatever the routine's first motion is.
        wait: for more motions after the last, until `request_stop`.
        controller: "compensated" or "rigid".
        tuning, version: values that differ from the robot's defaults, and the number to report them under.
        imperfections: or the name of one of PRESETS.
        robot: simulate this one instead. A `patient` is seated in it if its profile has [[segment]] entries.
            Otherwise its masses are used as they are, and `mass_error` does nothing.
        stand_s, rest_s: the time of standing before and after the walk.
        gait: as for `Controller`. The stairs that a planned gait calls for are built.
        step_length, mode, assistance, balance, resistance, assist_as_needed: see
            `flexgait.training.Training`.
        patient_effort: N.m with each leg, the name of one of `flexgait.training.PATIENTS`, or the fields of
            a `PatientEffort`.
        pace_profile: the fields of a `PaceProfile`, which then sets the pace in place of the patient.
        faults: each as for `stage_fault`. One without a start is there before the calibration.
        halt_s: for how long a robot that has halted for a fault waits to be resumed. By default `rest_s`.

    Attributes:
        robot: what the controller believes, and what the log is to be analysed with.
        controller: to change its tuning or its joint control while it runs.
        columns: those of the log, the estimator's results, control's signals and `mocap.*`.
        start_up: the samples of the 5 s before the log. With them and the log's, a new `Controller` does
            all that this one did.
    """

    def __init__(
        self,
        patient: Patient | None = None,
        steps: int | None = None,
        seed: int = 0,
        *,
        routine: str | None = None,
        seated: bool | None = None,
        wait: bool = False,
        controller: str = "compensated",
        tuning: Mapping[str, float] | None = None,
        version: int = 0,
        imperfections: Imperfections | str = "none",
        robot: Robot | None = None,
        stand_s: float = 3.0,
        rest_s: float = 2.0,
        gait: GaitChoice = "flat-foot",
        step_length: float | None = None,
        mode: str = "passive",
        assistance: Assistance = DEFAULT_ASSISTANCE,
        balance: str = "planner",
        resistance: Assistance = 0.0,
        assist_as_needed: bool = False,
        patient_effort: Effort = 0.0,
        pace_profile: Mapping[str, float] | None = None,
        faults: Sequence[str] = (),
        halt_s: float | None = None,
    ) -> None:
        check_choice("controller", controller, ("compensated", "rigid"))
        if seed < 0:
            raise SettingError(f"The seed is {seed}; it must be 0 or more.")
        if pace_profile is not None and mode != "active":
            raise SettingError("A pace profile needs the active mode.")
        effort = find_effort(patient_effort)
        profile = None if pace_profile is None else from_fields(PaceProfile, pace_profile)
        flaws = find_preset(imperfections) if isinstance(imperfections, str) else imperfections
        self._random = np.random.default_rng(seed)
        mass_sign, stiffness_sign = self._random.choice([-1.0, 1.0], 2)
        mass_factor = 1 + mass_sign * flaws.mass_error
        self.robot, real = worn_robot(robot, patient), worn_robot(robot, patient, mass_factor)
        require(self.robot, "simulated", readiness(self.robot).simulating)
        patient = patient or Patient()
        self.controller = Controller(
            self.robot,
            tuning,
            version=version,
            steps=steps,
            routine=routine,
            seated=seated,
            wait=wait,
            compensate=controller != "rigid",
            stand_s=stand_s,
            gait=gait,
            step_length=step_length,
            mode=mode,
            assistance=assistance,
            balance=balance,
            resistance=resistance,
            assist_as_needed=assist_as_needed,
        )
        treads = self.controller.planned.treads if self.controller.planned else ()
        stiffness = 1 + stiffness_sign * flaws.stiffness_error
        self._model = build_model(real, PERIOD_S, flaws, stiffness, treads, seat=True)
        size = measure_stature(self.robot).size.length
        seat_error = size * flaws.seat_error * np.random.default_rng([seed, 1]).choice([-1.0, 1.0])
        self._data = mujoco.MjData(self._model)
        trunk_share = min(mass_factor * patient.segment("trunk").mass / real.bodies[0].mass, 1.0)
        capture, captured = motion_capture(real, seat=routine is not None)
        self.columns = self.controller.columns + captured
        self._world = World(
            records(Run),
            view_plant(real, self._model, self._data),
            sensor_rig(real, flaws, PERIOD_S, self._random),
            capture,
            *disturbances(real.bodies[0].com, size * trunk_share, flaws, self._random),
            simulated_patient(real, self.controller.sides, effort, profile, seed),
            no_spoilers(real, PERIOD_S),
            records(Seat, height=(self.controller.seat_height or math.nan) + seat_error),
        )
        fill(self._world.run[0], first_logged_tick=_PRELUDE_TICKS, rest_s=rest_s)
        fill(self._world.run[0], halt_s=rest_s if halt_s is None else halt_s)
        for fault in faults:
            self.stage_fault(fault)
        self._set_up(lowest_floor(treads))

    def advance(self, ticks: int) -> Table:
        """Run for this many milliseconds, or until the session ends, and give a row for each."""
        return Table(self.columns, self._run(ticks), {"stance": tuple(foot.name for foot in self.robot.feet)})

    def run(self) -> Table:
        """Run to the end, which takes a number of steps or a requested stop, and give all the rows."""
        chunks = [self.advance(_CHUNK)]
        while not self.done:
            chunks.append(self.advance(_CHUNK))
        return Table.concatenate(chunks)

    def request_stop(self) -> None:
        """Close the feet within a few steps, stand for `rest_s`, and end."""
        self.controller.request_stop()

    def push(self, force: Sequence[float], duration_s: float) -> None:
        """Push the pelvis from the next tick on. The force is in N: x along the walk, y to its left."""
        if len(force) != 3 or not math.hypot(*force) <= _HARDEST_PUSH or not 0 <= duration_s <= _LONGEST_PUSH:
            raise SettingError(
                f"A push needs three force components, of up to {_HARDEST_PUSH:.0f} N together, "
                f"and a duration of up to {_LONGEST_PUSH:.0f} s."
            )
        fill(self._world.disturbance[0], push=force, push_ticks=round(duration_s / PERIOD_S))

    def set_seat(self, height_m: float | None) -> None:
        """Bring a seat of this height for each sitting down from now on, or with None, forget to."""
        self._world.seat[0].height = (
            math.nan if height_m is None else check_amount("The seat's height", height_m, 0.1, 1.5, "m")
        )

    def stage_fault(self, fault: str) -> None:
        """Make a sensor or a motor fail, as `SENSOR:KIND[=SIZE][@START][+DURATION]` says.

        Examples are `imu.pelvis:frozen` and `gyro.left_foot.x:bias=0.3@8+2`. Times are on the log's clock,
        and without a start the fault begins at once.
        """
        now_s = (self._world.run[0].tick - _PRELUDE_TICKS) * PERIOD_S
        add_fault(self._world.spoilers, self.robot, parse_fault(fault, self.robot), now_s)

    def clear_faults(self) -> None:
        """Mend every staged fault, and call off those that are to come."""
        self._world.spoilers.used[0] = 0

    @property
    def calibration(self) -> Calibration:
        """With it and the tuning, `Estimator` gives this log's results again."""
        return self.controller.calibration or Calibration({}, 0.0)

    @property
    def tuning(self) -> dict[str, float]:
        """The gains in use now."""
        return self.controller.tuning

    @property
    def done(self) -> bool:
        return bool(self._world.run[0].done)

    @property
    def fell(self) -> bool:
        return bool(self._world.run[0].fell)

    def _set_up(self, floor: float) -> None:
        """Put the robot on the floor in the controller's first pose, and let it settle and calibrate."""
        root, plant = self.controller._state.stack.bodies[0], self._world.plant
        plant.qpos[:7] = (*root.position, *root.rotation)
        plant.qpos[plant.encoders] = self.controller.first_pose
        standing = root.position[2] + self.controller._state.posture[0].lowered
        stature = measure_stature(self.robot)  # a URDF may put the root's origin at any height
        sunk = (1 - LOWEST_ROOT) * (stature.leg_length + stature.ankle[2])
        fill(self._world.run[0], lowest_root=floor + standing - sunk)
        rows = Table(self.columns, self._run(_PRELUDE_TICKS))
        self.start_up = rows.select(self.controller.sample_columns)
        if not self.fell:
            self.controller._calibrate()

    def _run(self, ticks: int) -> Floats:
        draws = self._random.standard_normal((ticks, draws_per_tick(self.robot)))
        rows = np.empty((ticks, len(self.columns)))
        return rows[: run_loop(self._world, self.controller._state, self.controller._layout, draws, rows)]


@lru_cache(maxsize=16)  # a rehearsal asks for the same few, walk after walk
def worn_robot(robot: Robot | None, patient: Patient | None, mass_factor: float = 1.0) -> Robot:
    """The robot, carrying a patient who weighs `mass_factor` times what was measured."""
    if robot is None:
        return fitted_exoskeleton(patient or Patient(), mass_factor)
    if patient is None or not (profile := parse_profile(robot.profile_text)).segment:
        return robot
    tree = parse_urdf(robot.urdf_text, profile.locked)
    seat_patient(tree, profile, patient, mass_factor)
    return Robot.from_text(profile.model_copy(update={"segment": ()}).to_toml(), to_text(tree))
