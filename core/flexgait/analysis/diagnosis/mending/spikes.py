"""Samples that leap away and back, as nothing with a mass can."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from flexgait.analysis.diagnosis.windows import MARGIN
from flexgait.compiled.vectors import GRAVITY
from flexgait.model.robot import Robot
from flexgait.table import Floats, Table

_LONGEST = 3  # samples
_AROUND = MARGIN - _LONGEST
_CLEAR = 8.0  # times the largest step around it
_BACK = 0.3  # of its height: how near it must come to where it left

# A spike's least height, and one that no impact reaches. Between the two, other sensors must be quiet.
LEAST_ANGLE = 0.01
_HEIGHTS = {
    "q": (LEAST_ANGLE, 0.15),
    "dq": (3.0, 15.0),
    "gyro": (0.5, 4.0),
    "accel": (25.0, 200.0),
    "force": (0.3, 4.0),  # in weights
}
_GYRO_STEP, _ACCEL_STEP, _FORCE_STEP = 0.03, 1.0, 0.02  # what a quiet sensor stays under
_OWN_AXES_STEP, _HARDEST_ABOVE_LEGS = 2.0, 40.0  # m/s^2
_OWN_AXES_SHARE, _STRUCK_MASS = 0.1, 0.01  # an impact jolts the other axes, and this much of the robot's mass


class _Witness(NamedTuple):
    """It is quiet while its steps stay under `step`, `growth` times earlier ones, or `share` of the spike."""

    values: Floats
    step: float
    growth: float = 0.0
    share: float = 0.0


def _steps(values: Floats, starts: NDArray[np.intp], offsets: NDArray[np.intp]) -> Floats:
    """The sizes of the steps to the rows at these offsets from each start."""
    rows = starts[:, None] + offsets
    return np.nan_to_num(np.abs(values.take(rows, mode="clip") - values.take(rows - 1, mode="clip")))


def _despike(
    values: Floats, least: float, certain: float, witnesses: Sequence[_Witness] = ()
) -> NDArray[np.intp]:
    """Put a straight line in place of each spike, and give the rows that were changed.

    Args:
        least: a spike's least height.
        certain: the same where one of the `witnesses` is not quiet, as at an impact.
    """
    leaps = np.flatnonzero(np.abs(np.diff(values)) > least) + 1
    changed = [leaps[:0]]
    for length in range(1, _LONGEST + 1) if len(leaps) else ():
        starts = leaps[leaps + length < len(values)]
        rows = starts[:, None] + np.arange(length)
        before, after = values[starts - 1, None], values[starts + length, None]
        line = before + (after - before) * np.arange(1, length + 1) / (length + 1)
        heights = np.abs(values[rows] - line).min(axis=1)
        is_spike = np.isfinite(heights) & (heights > least) & (np.abs(after - before)[:, 0] < _BACK * heights)
        if not is_spike.any():
            continue
        around = _steps(values, starts, np.r_[-_AROUND:0, length + 1 : length + _AROUND])
        # So high a spike is one even if others lie beside it.
        rough = np.where(heights > certain, np.median(around, axis=1), around.max(axis=1))
        is_spike &= heights > _CLEAR * rough
        for witness, jolt, growth, share in witnesses:
            if not is_spike.any():
                break
            usual = _steps(witness, starts, np.arange(-MARGIN + 1, -2)).max(axis=1)
            step = _steps(witness, starts, np.arange(-2, length + 2)).max(axis=1)
            is_spike &= (heights > certain) | (
                step < np.maximum(growth * usual, share * heights).clip(min=jolt)
            )
        values[rows[is_spike]] = line[is_spike]
        changed.append(rows[is_spike].ravel())
    return np.sort(np.concatenate(changed))


def despiked(window: Table, robot: Robot | None) -> Iterator[tuple[str, NDArray[np.intp]]]:
    """Mend a window in place, and give each column that had spikes with their rows.

    Without a robot only the IMUs are mended, and no force tells an impact from a spike.
    """

    weight = GRAVITY * robot.mass if robot else 0.0
    legs = {body for foot in robot.feet for body in foot.leg} if robot else set()
    above_legs = {imu.name for imu in robot.imus if imu.body not in legs} if robot else set()

    def witnesses(
        prefix: str, step: float, but: str = "-", growth: float = 0.0, share: float = 0.0
    ) -> list[_Witness]:
        names = (name for name in window.names if name.startswith(prefix) and not name.startswith(but))
        return [_Witness(window[name], step, growth, share) for name in names]

    def of_accel(name: str, imu: str) -> NDArray[np.intp]:
        """An impact shakes the other axes, and other sensors too. A spike leaves either quiet."""
        axes = witnesses(f"accel.{imu}", _OWN_AXES_STEP, but=name, share=_OWN_AXES_SHARE)
        axes += witnesses("force.", _FORCE_STEP * weight, growth=2.0, share=_STRUCK_MASS * weight / GRAVITY)
        others = witnesses("accel.", _ACCEL_STEP, but=f"accel.{imu}") + witnesses(f"gyro.{imu}", _GYRO_STEP)
        others += witnesses("force.", _FORCE_STEP * weight)
        return np.union1d(*(_despike(window[name], *_HEIGHTS["accel"], each) for each in (axes, others)))

    for kind in ("gyro", "accel", "q", "dq", "force") if robot else ("gyro", "accel"):
        for name in (name for name in window.names if name.startswith(f"{kind}.")):
            values, imu = window[name], name[len(kind) + 1 : -1]
            least, certain = _HEIGHTS[kind] * np.array(weight if kind == "force" else 1.0)
            if not np.fmax.reduce(np.abs(np.diff(values)), initial=0.0) > least:
                continue
            if kind == "accel" and not len(_despike(values.copy(), least, certain)):
                continue
            if kind == "accel" and imu[:-1] in above_legs:
                # Only a stumble knocks the trunk so hard, and a cell then leaps by the whole weight.
                cells = witnesses("force.", weight, share=weight / _HARDEST_ABOVE_LEGS)
                rows = np.union1d(of_accel(name, imu), _despike(values, _HARDEST_ABOVE_LEGS, certain, cells))
            elif kind == "accel":
                rows = of_accel(name, imu) if robot else _despike(values, certain, certain)
            else:
                accels = {"gyro": f"accel.{imu}", "force": "accel."}.get(kind, "-")
                rows = _despike(values, least, certain, witnesses(accels, _ACCEL_STEP))
            if len(rows):
                yield name, rows
