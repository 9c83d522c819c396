"""What is worth interrupting a physiotherapist for. Each trouble is told once, until it has stayed away."""

import math
from collections import defaultdict, deque
from collections.abc import Iterator, Sequence
from functools import partial
from typing import TYPE_CHECKING

import numpy as np

from flexgait.analysis.gait.contacts import TOUCHES
from flexgait.analysis.gait.falls import Falls
from flexgait.analysis.gait.findings import Alert, Side, Step
from flexgait.analysis.gait.measures import dcm_errors
from flexgait.analysis.gait.poses import BORNE
from flexgait.analysis.gait.postures import Carried
from flexgait.analysis.gait.runs import Episodes, Flags
from flexgait.analysis.gait.walker import Walker
from flexgait.analysis.safety.sensors import SensorWatch
from flexgait.analysis.safety.wording import Wording
from flexgait.health.conditions import Condition
from flexgait.health.modes import Mode
from flexgait.table import Floats, Table, axes

if TYPE_CHECKING:
    from flexgait.model import Robot

_QUIET_S = 20.0  # a trouble that comes back sooner is the same trouble
_LOW_CLEARANCE_M = 0.01
_LOW_STEPS, _OF_STEPS, _GOOD_STEPS = 2, 3, 10  # of one foot: to raise the alert, and to end it
_DCM_ERROR_M = 0.07
_ROLL, _PITCH = math.radians(5), math.radians(10)
_VIBRATION_NM = 45.0  # a heel strike can exceed it too, but not for as long as a step
_HOLDS_S = {"balance": 0.15, "foot_tilt": 0.1, "vibration": 1.5, "fall": 0.0}
_OFF_ITS_FEET_S = 0.1
_UNUSABLE_S, _FROZEN_S = 0.02, 0.5
_MESSAGES = {
    "low_clearance": "The {side} foot is passing close to the floor.",
    "balance": "The robot is struggling to keep its balance.",
    "foot_tilt": "The {side} foot is tipping onto its edge.",
    "vibration": "The robot is vibrating.",
    "fall": "The robot has fallen.",
    "sensor_fault": "A sensor gives no usable readings.",
    "lost_data": "Some data was lost. Steps taken then are not counted.",
}


def alert(kind: str, time_s: float, side: Side | None = None) -> Alert:
    message = _MESSAGES[kind].format(side=side)
    return Alert(kind=kind, time_s=float(time_s), side=side, urgent=kind == "fall", message=message)


class ClearanceWatch:
    """Each foot's steps, for a toe that passes low or scuffs."""

    def __init__(self) -> None:
        self._lows: defaultdict[Side, deque[bool]] = defaultdict(partial(deque, maxlen=_GOOD_STEPS))
        self._told: set[Side] = set()

    def add(self, known_s: float, step: Step) -> Iterator[Alert]:
        lows = self._lows[step.side]
        lows.append(step.scuffs > 0 or (step.clearance_m is not None and step.clearance_m < _LOW_CLEARANCE_M))
        if not any(lows):
            self._told.discard(step.side)
        elif step.side not in self._told and sum(list(lows)[-_OF_STEPS:]) >= _LOW_STEPS:
            self._told.add(step.side)
            yield alert("low_clearance", known_s, step.side)


class MotionWatch:
    """Every usable row, for a loss of balance, a tipping foot, vibration and a fall."""

    def __init__(self, walker: Walker, falls: Falls) -> None:
        self._walker, self._falls = walker, falls
        self._off_its_feet, self._fallen = Episodes(_OFF_ITS_FEET_S, _QUIET_S), Episodes(0.0, _QUIET_S)
        self._episodes = {kind: Episodes(hold_s, _QUIET_S) for kind, hold_s in _HOLDS_S.items()}

    def add(self, rows: Table, elapsed: Floats, trusted: Flags, carried: Carried) -> Iterator[Alert]:
        """Estimates are not `trusted` while the observer settles after a hole."""
        first, second = self._walker.shares(rows).T
        for kind, condition in self._conditions(rows, np.minimum(first, second) < TOUCHES, carried):
            for row in self._episodes[kind].beginnings(elapsed, condition & trusted):
                side = self._walker.sides[int(rows["stance"][row])] if kind == "foot_tilt" else None
                yield alert(kind, rows["time"][row], side)
        certain = self._off_its_feet.beginnings(elapsed, carried.fallen & (first + second < BORNE) & trusted)
        if "mode" in rows:
            certain += self._fallen.beginnings(elapsed, rows["mode"] == Mode.FALLEN)
        self._falls.certain_s += sorted(rows["time"][certain].tolist())

    def fall_at_the_end(self, time_s: float) -> Iterator[Alert]:
        """The rows end in a fall. It may have been told already."""
        if not self._episodes["fall"].is_open:
            yield alert("fall", time_s)

    def _conditions(self, rows: Table, on_one_foot: Flags, carried: Carried) -> Iterator[tuple[str, Flags]]:
        if "plan.dcm.x" in rows and "plan.dcm.y" in rows:
            yield "balance", (dcm_errors(rows) > _DCM_ERROR_M) & ~carried.by_seat
        # A rolling foot pitches while both feet are down.
        pitched = on_one_foot & (np.abs(rows["stance_tilt.y"]) > _PITCH)
        rolled = np.abs(rows["stance_tilt.x"]) > _ROLL
        yield "foot_tilt", (pitched | rolled) & ~carried.by_seat & ~carried.fallen
        if "vibration" in rows:
            yield "vibration", rows["vibration"] > _VIBRATION_NM
        yield "fall", carried.fallen | (rows["mode"] == Mode.FALLEN) if "mode" in rows else carried.fallen


class DataWatch:
    """Every row, for failures that the robot reports, unusable readings, a stuck IMU, and holes in time.

    Where the robot says that a sensor is not sound, its word alone counts. So a failure is told once, and a
    gap that was bridged is not told.
    """

    def __init__(self, robot: "Robot", columns: Sequence[str]) -> None:
        self._reported, self._wording = SensorWatch(robot, columns), Wording(robot)
        self._imus = {imu.name: axes(f"gyro.{imu.name}") + axes(f"accel.{imu.name}") for imu in robot.imus}
        self._last = {imu: np.full((6, 1), np.nan) for imu in self._imus}
        self._frozen = {imu: Episodes(_FROZEN_S, _QUIET_S) for imu in self._imus}
        self._unusable, self._lost = Episodes(_UNUSABLE_S, _QUIET_S), Episodes(0.0, _QUIET_S)

    def add(
        self, rows: Table, elapsed: Floats, usable: Flags, after_hole: Flags
    ) -> Iterator[tuple[int, Alert]]:
        """Each alert comes with its row."""
        time = rows["time"]
        for row in self._lost.beginnings(elapsed, after_hole):
            yield row, alert("lost_data", time[row])
        for row, change in self._reported.add(rows):
            if change.condition != "sound":
                yield row, _failure(change.what, change.time_s, change.urgent)
        unexplained = ~self._reported.are_unsound(rows)
        for row in self._unusable.beginnings(elapsed, ~usable & unexplained):
            yield row, alert("sensor_fault", time[row])
        for imu, names in self._imus.items():
            if all(name in rows for name in names):
                readings = np.hstack([self._last[imu], rows.values.T[rows.positions(names)]])
                self._last[imu] = readings[:, -1:]
                repeated = (readings[:, 1:] == readings[:, :-1]).all(axis=0)
                for row in self._frozen[imu].beginnings(elapsed, repeated & unexplained):
                    yield row, _failure(self._wording.sentence(f"imu.{imu}", Condition.FROZEN), time[row])


def _failure(message: str, time_s: float, urgent: bool = False) -> Alert:
    return Alert(kind="sensor_fault", time_s=float(time_s), urgent=urgent, message=message)
