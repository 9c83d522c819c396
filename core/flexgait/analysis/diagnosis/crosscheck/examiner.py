"""Gathers stretches of a log, and holds their sensors against each other."""

from collections import deque
from collections.abc import Iterator
from functools import reduce

import numpy as np

from flexgait.analysis.diagnosis.checks import Checklist
from flexgait.analysis.diagnosis.crosscheck.bias import check_bias
from flexgait.analysis.diagnosis.crosscheck.evidence import Evidence, even_stretches, short_reach
from flexgait.analysis.diagnosis.crosscheck.misfit import Misfit
from flexgait.analysis.diagnosis.crosscheck.search import Search
from flexgait.analysis.diagnosis.crosscheck.wording import fault_of, mismatch_of
from flexgait.analysis.diagnosis.fault import Fault, Kind, sensor_of
from flexgait.analysis.diagnosis.loads import has_steps
from flexgait.logs.rules import Correction
from flexgait.model.robot import Robot
from flexgait.table import Table

STANDING_KINDS: tuple[Kind, ...] = ("mounting", "encoder_zero", "mismatch", "gyro_bias")
WALKING_KINDS: tuple[Kind, ...] = ("reversed", "scale", "swap", "clock", "delay")

_FIRST, _EVERY = 6, 12  # it is costly, and its faults last: the first six windows, then two in twelve
_LONGEST_PERIOD_S = 1 / 12
_TOGETHER = 2  # windows
_NEAR_TARGET = 0.025  # rad rms


class Examiner:
    """`known` are corrections that the log still needs, and that are no fault."""

    def __init__(self, robot: Robot, checklist: Checklist, known: list[Correction]) -> None:
        self._robot, self._checklist, self._known = robot, checklist, known
        self._stretches: deque[list[Table]] = deque(maxlen=_TOGETHER + 1)
        self._windows, self._unjudged, self._has_walked = 0, 0, False
        self._off_target: set[str] = set()
        self._period_s = _LONGEST_PERIOD_S

    @property
    def is_due(self) -> bool:
        return self._unjudged >= _TOGETHER

    @property
    def is_waiting(self) -> bool:
        """Whether it holds a window that it has not judged."""
        return self._unjudged > 0

    def take(self, window: Table) -> None:
        """The next window, with no row that lacks a sensor."""
        if (period_s := float(np.median(np.diff(window["time"])))) > _LONGEST_PERIOD_S:
            self._checklist.skipped("It needs over 12 samples a second.", *STANDING_KINDS, *WALKING_KINDS)
            return
        self._period_s = period_s if period_s > 0 else self._period_s
        is_turn = self._windows < _FIRST or self._windows % _EVERY == 0 or self.is_waiting
        self._windows += 1
        is_first_walk = not self._has_walked and has_steps(window, self._robot)
        if not is_turn and not is_first_walk:
            self._stretches.clear()
            return
        self._has_walked |= is_first_walk
        self._stretches.append(even_stretches(window, self._robot))
        self._unjudged += 1
        for joint in self._robot.joints:
            angle, target = f"q.{joint}", f"qref.{joint}"
            if target not in window or not _is_near(window, angle, target):
                self._off_target.add(joint)

    def judge(self, unusable: set[str]) -> Iterator[Fault]:
        """`unusable` are the sensors with a fault already, whose consequences are no further faults."""
        robot, kinds = self._robot, (*STANDING_KINDS, *WALKING_KINDS)
        # A last window may be short, so it is judged with those before it.
        windows = list(self._stretches)[-_TOGETHER if self.is_due else 0 :]
        stretches, self._unjudged = [each for window in windows for each in window], 0
        if not (raw := Evidence.of(stretches, robot)):
            return
        evidence = reduce(Evidence.corrected, self._known, raw)
        misfit = Misfit(robot, evidence, unusable)
        if not any(name.startswith("imu.") for name in misfit.seen()):  # the feet alone would blame encoders
            self._checklist.skipped(
                "The sensors that it compares have another fault. Put that right first.", *kinds
            )
            return
        without = f"Left out, for another fault: {', '.join(sorted(unusable))}." if unusable else ""
        standing = "" if self._has_walked else "An error about the vertical shows only in a walk."
        self._checklist.ran("gyro_bias", "mismatch", but=without)
        self._checklist.ran("mounting", "encoder_zero", but=f"{without} {standing}".strip())
        if self._has_walked:
            self._checklist.ran(*WALKING_KINDS, "units", but=without)
        else:
            self._checklist.skipped("It needs a walk, and no steps were seen.", *WALKING_KINDS)

        def crisp() -> Evidence:
            less_smooth = Evidence.of(stretches, robot, short_reach(self._period_s))
            return reduce(Evidence.corrected, self._known, less_smooth or raw)

        verdict = Search(robot, misfit, lambda joint: joint not in self._off_target, crisp).verdict(evidence)
        start_s, end_s = float(evidence.fine_time[0]), float(evidence.fine_time[-1])
        causes = ([fit.in_whole_samples(self._period_s) for fit in rivals] for rivals in verdict.causes)
        faults = [fault_of(rivals, robot, start_s, end_s) for rivals in causes]
        yield from faults
        spoilt, unexplained = unusable.union(*(fault.spoils for fault in faults)), verdict.unexplained
        is_of_imus = all(sensor.startswith("imu.") for sensor in spoilt | unexplained)
        biases = list(check_bias(evidence, misfit, robot, spoilt)) if is_of_imus else []
        # A bias that sets in after the first stand is none of the search's causes.
        if unexplained - {sensor for fault in biases for sensor in fault.spoils}:
            yield mismatch_of(unexplained, start_s)
            biases = [fault for fault in biases if sensor_of(fault.where) not in unexplained]
        yield from biases


def _is_near(window: Table, angle: str, target: str) -> bool:
    """Whether a joint follows its target, whatever the unit of both."""
    angles, targets = window[angle][::10], window[target][::10]
    return bool(np.sqrt(np.mean((angles - targets) ** 2)) < _NEAR_TARGET + 0.1 * np.std(angles))
