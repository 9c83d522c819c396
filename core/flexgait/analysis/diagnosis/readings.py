"""Faults that a sensor shows by itself: stuck, clipped, or in the wrong unit."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from flexgait.analysis.diagnosis.fault import Fault, sensor_of
from flexgait.compiled.vectors import GRAVITY
from flexgait.logs.rules import Correction
from flexgait.model.parts import Body
from flexgait.model.robot import Robot
from flexgait.table import Floats, Table, axes

_STUCK_S = 0.5
_LIVELY = {"gyro": 0.1, "accel": 1.0, "q": 0.05}  # a range that is motion and not noise
_LIVELY_LOAD = 0.07  # the same for a force sensor, as a share of the weight
_UNITS = {"gyro": "rad/s", "accel": "m/s^2", "force": "N"}
_FOOTFALL = 6.0  # times gravity: a hard one passes any usual range for an instant
_CLIPPED_SAMPLES, _LEVELS_BESIDE = 5, 4
_PAST_LIMIT, _OFTEN = 0.5, 0.01  # rad; of the samples


class Sensor(NamedTuple):
    """Columns that belong together: when some of them range over `lively`, all should move."""

    kind: str
    columns: list[str]
    lively: float


def check_readings(window: Table, imus: Sequence[str], robot: Robot | None) -> Iterator[Fault]:
    """Of the IMUs, and with a robot of its force sensors and encoders too."""
    kinds = ("gyro", "accel")
    sensors = [Sensor(kind, axes(f"{kind}.{imu}"), _LIVELY[kind]) for imu in imus for kind in kinds]
    if robot:
        lively = _LIVELY_LOAD * GRAVITY * robot.mass
        sensors += [Sensor("force", axes("force", foot.sensors), lively) for foot in robot.feet]
    for sensor in sensors:
        yield from _check_stuck(window, sensor)
        yield from _check_clipping(window, sensor)
    if robot:
        yield from _check_encoders(window, robot)


def _longest_hold(time: Floats, values: Floats) -> slice | None:
    """The longest run of one value, if it lasts long enough to count."""
    changed = values[1:] != values[:-1]
    if len(changed) - np.count_nonzero(changed) < 3:
        return None
    starts = np.concatenate([[0], np.flatnonzero(changed) + 1])
    ends = np.append(starts[1:], len(values))
    durations = np.where(ends - starts > 3, time[ends - 1] - time[starts], 0)
    longest = np.argmax(durations)
    return slice(starts[longest], ends[longest]) if durations[longest] >= _STUCK_S else None


def _stuck(window: Table, name: str, held: slice) -> Fault:
    start, end = window["time"][held][[0, -1]].tolist()
    value, span = window[name][held.start], end - start
    what = f"{name} is stuck at {value:.4g} from {start:.2f} s after the start, for {span:.1f} s or more."
    remedy = "Check its cable, and restart it before the next walk."
    # A made-up log without noise may begin with nothing moving at all, and is then read rightly.
    moving = window.select([each for each in window.names if each.startswith(("gyro.", "accel.", "q."))])
    is_at_rest = start == 0 and not np.ptp(moving.values[held], axis=0).any()
    return Fault("stuck", name, start, what, remedy, () if is_at_rest else (sensor_of(name),))


def _check_stuck(window: Table, sensor: Sensor) -> Iterator[Fault]:
    """An IMU is noisy, so it never holds still. An unloaded force sensor may, but not for a whole stride."""
    kind, group, lively = sensor
    for name in group:
        if (held := _longest_hold(window["time"], window[name])) is None:
            continue
        ranges = [np.ptp(window[other][held]) for other in group]
        if kind == "force":
            whole = held.stop - held.start == len(window)
            loaded = window[name][held.start] > lively / 10
            if (whole and max(ranges) > lively) or (loaded and window[name][held.start] < window[name].max()):
                yield _stuck(window, name, held)
        elif max(ranges) == 0 or max(ranges) > lively:
            yield _stuck(window, name, held)
            return


def _check_degrees(window: Table, body: Body) -> Iterator[Fault]:
    """No fault but the unit takes an angle smoothly past a whole turn and the joint's limits."""
    name, widest = f"q.{body.joint}", max(-body.lower, body.upper) + _PAST_LIMIT
    beyond = np.abs(window[name]) > max(widest, 2 * np.pi + _PAST_LIMIT)
    if beyond.mean() > _OFTEN and np.radians(reach := np.abs(window[name]).max()) < widest:
        what = f"{name} reaches {reach:.3g}, far past its limits: it looks like degrees."
        columns, remedy = [name], "Give it the unit deg in the mapping."
        travel = np.abs(np.diff(window[name][::5])).sum() / np.ptp(window["time"])
        if f"d{name}" in window and np.abs(window[f"d{name}"]).mean() > travel / 8:
            columns, remedy = [name, f"d{name}"], f"{remedy[:-1]}, and its dq the unit deg/s."
        if (target := f"qref.{body.joint}") in window and np.abs(window[target]).max() > reach / 8:
            columns.append(target)
        correction = Correction(columns=tuple(columns), scale=np.pi / 180)
        time_s = float(window["time"][np.argmax(beyond)])
        yield Fault("units", name, time_s, what, remedy, (name,), corrections=(correction,))


def _check_encoders(window: Table, robot: Robot) -> Iterator[Fault]:
    """An encoder is stuck if it holds still while its target, or its twin in the other leg, moves."""
    first, second = ([robot.bodies[body].joint for body in reversed(foot.leg)] for foot in robot.feet)
    twins = dict(zip(first, second, strict=False)) | dict(zip(second, first, strict=False))
    for body in robot.bodies[1:]:
        name = f"q.{body.joint}"
        angles = window[name]
        if not body.sliding:
            yield from _check_degrees(window, body)
        if held := _longest_hold(window["time"], angles):
            long = window["time"][held.stop - 1] - window["time"][held.start] > 5 * _STUCK_S
            witnesses = [f"qref.{body.joint}"]
            if long and body.joint in twins:
                witnesses.append(f"q.{twins[body.joint]}")
            if any(np.ptp(window[each][held]) > _LIVELY["q"] for each in witnesses if each in window):
                yield _stuck(window, name, held)


def _piles_up(values: Floats, extreme: float) -> bool:
    """A digital sensor meets its peak again too, but less often than the few levels next to it."""
    _, counts = np.unique(np.abs(values - extreme), return_counts=True)
    return bool(counts[0] > counts[1 : 1 + _LEVELS_BESIDE].sum())


def _check_clipping(window: Table, sensor: Sensor) -> Iterator[Fault]:
    """An extreme that is hit again and again, while the rest of the sensor moves, is the end of its range."""
    kind, group, lively = sensor
    for name in group:
        values = window[name]
        low, high = values.min(), values.max()
        if high - low < lively:
            continue
        for extreme in (high,) if kind == "force" else (high, low):
            rows = np.flatnonzero(values == extreme)
            if len(rows) < _CLIPPED_SAMPLES or abs(extreme) < lively:
                continue
            readings = window.rows(rows).select(group).values
            fresh = len(np.unique(readings, axis=0) if len(group) > 1 else readings)
            if fresh >= _CLIPPED_SAMPLES and (np.diff(rows) > 1).any() and _piles_up(values, extreme):
                is_brief = kind == "accel" and len(rows) < _OFTEN * len(values)  # the estimator bridges that
                if is_brief and abs(extreme) > _FOOTFALL * np.median(
                    np.linalg.norm(window.select(group).values, axis=1)
                ):
                    continue
                time_s = float(window["time"][rows[0]])
                what = f"{name} clips at {extreme:.4g} {_UNITS[kind]}, from {time_s:.2f} s after the start."
                spoils = () if is_brief else (sensor_of(name),)
                yield Fault("clipped", name, time_s, what, "Set it to a wider range.", spoils)
                return
