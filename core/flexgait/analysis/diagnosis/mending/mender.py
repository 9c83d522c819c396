"""Mends a log window by window, and keeps a note of each thing that it did."""

import math
from collections import deque
from collections.abc import Iterable, Iterator
from dataclasses import replace
from functools import cache
from itertools import chain

import numpy as np
from numpy.typing import NDArray

from flexgait.analysis.diagnosis.checks import Checklist
from flexgait.analysis.diagnosis.crosscheck.causes import imu_columns
from flexgait.analysis.diagnosis.crosscheck.evidence import Evidence, even_stretches
from flexgait.analysis.diagnosis.fault import Fault, Kind
from flexgait.analysis.diagnosis.loads import foot_name, has_steps
from flexgait.analysis.diagnosis.mending.speeds import disagreement, is_angle_at_fault, rate_of
from flexgait.analysis.diagnosis.mending.spikes import LEAST_ANGLE, despiked
from flexgait.analysis.diagnosis.mending.wraps import unwrapped
from flexgait.analysis.diagnosis.mending.zeros import may_be_off, zeros_of
from flexgait.analysis.diagnosis.windows import Window, Windows
from flexgait.errors import LogError
from flexgait.estimation.sensors import log_columns
from flexgait.logs.base.wording import counted
from flexgait.logs.pipeline.correcting import corrected
from flexgait.logs.rules import Correction
from flexgait.model.robot import Robot
from flexgait.table import Table, axes

_WINDOW_S = 20.0  # a force's zero shows only in a swing, and is needed from the stand before it
_LEAST_RATE_HZ = 20  # under it, a step passes for a spike
_SENSORS = ("time", "q", "dq", "gyro", "accel", "force")
_DONE: dict[Kind, str] = {
    "wrap": "It was unwrapped.",
    "spikes": "A straight line was put in their place.",
    "force_zero": "That was taken off.",
    "speed": "The angle's rate was used in its place.",
}


def known_delays(robot: Robot | None) -> list[Correction]:
    """Those that the profile states."""
    imus = robot.imus if robot else ()
    return [Correction(columns=imu_columns(imu.name), delay=imu.delay) for imu in imus if imu.delay]


class Mender:
    """Wraps, spikes, a force's zero and a wrong `dq`. A sound log comes through bit for bit.

    Attributes:
        faults: what it has found so far, worded as if nothing were mended.
    """

    def __init__(self, robot: Robot | None) -> None:
        self.checklist, self.faults = Checklist(), dict[tuple[Kind, str], Fault]()
        self._robot, self._start_s = robot, math.nan
        self._spikes: dict[str, int] = {}
        self._zeros: dict[str, float] = {}
        self._speed_is_wrong: dict[str, bool] = {}

    def notes(self) -> list[Fault]:
        """The same as `faults`, for a user who gets the mended log."""
        return [
            replace(fault, what=f"{fault.what} {_DONE[fault.kind]}", spoils=(), mended=True)
            for fault in self.faults.values()
        ]

    def stream(self, chunks: Iterable[Table]) -> Iterator[Table]:
        """The log mended, with the IMUs' `known_delays` taken out. The chunks may be cut anew."""
        windows, ready = Windows(_WINDOW_S), deque[Table]()
        try:
            for chunk in corrected(chunks, known_delays(self._robot)):
                ready.extend(chain.from_iterable(map(self._mended_parts, windows.add(chunk))))
                # At the input's pace, so that the threads which read and which estimate both keep busy.
                rows = 0
                while ready and rows < len(chunk):
                    rows += len(ready[0])
                    yield ready.popleft()
        except LogError:
            if not math.isnan(self._start_s):  # what was read before the damage is not lost
                yield from chain(ready, *map(self._mended_parts, windows.finish()))
            raise
        yield from chain(ready, *map(self._mended_parts, windows.finish()))

    def _mended_parts(self, window: Window) -> list[Table]:
        names = [name for name in window.parts[0].names if name.partition(".")[0] in _SENSORS]
        sensors = window.gathered(names)
        changed, start, parts = sorted(self.mend(sensors, window.own)), window.own.start, []
        for part in window.parts if changed else ():
            parts.append(Table(part.names, part.values.copy(order="K"), part.labels))
            for name in changed:
                parts[-1][name][:] = sensors[name][start : start + len(part)]
            start += len(part)
        return parts or window.parts

    def mend(self, window: Table, own: slice) -> set[str]:
        """Mend a gathered window in place, and give the columns that may have changed."""
        if math.isnan(self._start_s):
            self._start_s = float(window["time"][np.argmax(np.isfinite(window["time"]))])
        robot = self._robot if self._robot and all(n in window for n in log_columns(self._robot)) else None
        with np.errstate(invalid="ignore", over="ignore"):
            changed = set(self._unwrap(window, robot)) if robot else set()
            changed |= set(self._despike(window, own, robot))
            if robot:
                changed |= self._zero(window, robot) | self._replace_speeds(window, robot)
        return changed

    def _tell(self, kind: Kind, where: str, time_s: float, what: str, remedy: str, *spoils: str) -> None:
        self.faults.setdefault((kind, where), Fault(kind, where, time_s, what, remedy, spoils))

    def _unwrap(self, window: Table, robot: Robot) -> Iterator[str]:
        self.checklist.ran("wrap")
        is_walk = has_steps(window, robot)
        for body in robot.bodies[1:]:
            name = f"q.{body.joint}"
            if (
                angles := unwrapped(window[name], body, ("wrap", name) in self.faults or is_walk)
            ) is not None:
                time_s = float(window["time"][np.argmax(np.abs(angles - window[name]) > 1)])
                what, remedy = f"{name} is off by a whole turn, as a wrapped angle is.", "Log it unwrapped."
                self._tell("wrap", name, time_s, what, remedy)
                window[name][:] = angles
                yield name

    def _despike(self, window: Table, own: slice, robot: Robot | None) -> Iterator[str]:
        if len(window) < 2 or not np.median(np.nan_to_num(np.diff(window["time"]))) < 1 / _LEAST_RATE_HZ:
            self.checklist.skipped(f"It needs over {_LEAST_RATE_HZ} samples a second.", "spikes")
            return
        self.checklist.ran("spikes", but="" if robot else "Only the IMUs were checked.")
        for name, rows in despiked(window, robot):
            where = name[:-2] if name.startswith(("gyro.", "accel.")) else name
            self._tell_spikes(where, window, rows[(rows >= own.start) & (rows < own.stop)])
            yield name

    def _tell_spikes(self, where: str, window: Table, rows: NDArray[np.intp]) -> None:
        if where.startswith(
            "dq."
        ):  # a speed that is differenced from the angle only repeats that one's fault
            angles = window[where[1:]] if where[1:] in window else window[where]
            rows = rows[np.abs(angles[rows] - angles[rows - 1]) < LEAST_ANGLE]
            rows = rows[:0] if {("wrap", where[1:]), ("spikes", where[1:])} & set(self.faults) else rows
        if len(rows):
            count = self._spikes[where] = self._spikes.get(where, 0) + len(rows)
            earlier = self.faults.get(("spikes", where))
            time_s = earlier.time_s if earlier else float(window["time"][rows[0]])
            what = f"{where} has spikes in {counted(count, 'sample')}, "
            what += f"from {time_s - self._start_s:.2f} s after the start."
            self.faults["spikes", where] = Fault(
                "spikes", where, time_s, what, "Check its cable and its bus."
            )

    def _zero(self, window: Table, robot: Robot) -> set[str]:
        for name, zero in self._zeros.items():
            window[name][:] -= zero
        whole = (
            window if np.isfinite(window.values.sum()) else window.rows(window.complete(log_columns(robot)))
        )
        if not len(whole):
            return set(self._zeros)
        evidence = cache(lambda: Evidence.of(even_stretches(whole, robot), robot))
        for index, foot in enumerate(robot.feet):
            if not may_be_off(whole, robot, index) or not (seen := evidence()):
                continue
            if (zeros := zeros_of(whole, seen, robot, index)) is not None:
                cells = axes("force", foot.sensors)
                for name, zero in zip(cells, zeros.tolist(), strict=True):
                    window[name][:] -= zero
                    self._zeros[name] = self._zeros.get(name, 0.0) + zero
                what = f"The {foot_name(foot)} reads {zeros.sum():.0f} N in the air"
                worst = int(np.abs(zeros).argmax())
                is_one = len(cells) > 1 and abs(zeros[worst]) > np.abs(zeros).sum() / 2
                what += f", of which {cells[worst]} reads {zeros[worst]:.0f} N." if is_one else "."
                remedy = "Zero its force sensors while it is lifted."
                self._tell("force_zero", foot.name, float(whole["time"][0]), what, remedy, *cells)
        if not self.checklist.has_run("force_zero") and has_steps(window, robot):
            self.checklist.ran("force_zero")
        self.checklist.skipped("It needs a walk, and no steps were seen.", "force_zero")
        return set(self._zeros)

    def _replace_speeds(self, window: Table, robot: Robot) -> set[str]:
        legs = {robot.bodies[body].joint for foot in robot.feet for body in foot.leg}
        open_joints = (j for j in robot.joints if f"dq.{j}" in window and j not in self._speed_is_wrong)
        ratios = {joint: disagreement(window, joint, joint in legs) for joint in open_joints}
        if ratios:
            self.checklist.ran("speed")
        self.checklist.skipped("The log has no joint speeds.", "speed")
        if joints := [joint for joint, ratio in ratios.items() if ratio is not None]:
            whole = window.rows(window.complete(log_columns(robot)))
            if evidence := Evidence.of(even_stretches(whole, robot), robot):
                is_sound = is_angle_at_fault(evidence, robot, joints)  # that fault is to be corrected first
                self._speed_is_wrong |= dict.fromkeys(ratios if is_sound else joints, not is_sound)
            for joint in filter(self._speed_is_wrong.get, joints):
                ratio, time_s = ratios[joint] or math.nan, float(np.nanmin(window["time"]))
                how = "does not follow" if math.isnan(ratio) else f"reads {ratio:.3g} times"
                what = f"dq.{joint} {how} the rate of its angle."
                self._tell("speed", f"dq.{joint}", time_s, what, "Check its unit and its sign.", f"q.{joint}")
        wrong = [joint for joint, is_wrong in self._speed_is_wrong.items() if is_wrong]
        for joint in wrong:
            window[f"dq.{joint}"][:] = rate_of(window["time"], window[f"q.{joint}"])
        return {f"dq.{joint}" for joint in wrong}
