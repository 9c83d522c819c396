"""Where a log that begins seated, hoisted or swaying can be aligned: its first steps, or its first stand."""

from collections.abc import Iterable, Iterator

import numpy as np

from flexgait.estimation.opening import OPENING_S, opening_of
from flexgait.estimation.sensors import joint_columns, sensor_columns
from flexgait.estimation.stances import first_swing_s, foot_loads
from flexgait.model.robot import Robot
from flexgait.table import Table

_AFOOT = 0.75  # of the weight
_EVERY_S, _STILL_S = 0.25, 1.25
_STILL = 0.005  # rad


def is_afoot(robot: Robot, stretch: Table) -> bool:
    """Whether the feet bear the robot at some time."""
    return bool((foot_loads(robot, _some_rows(stretch)).sum(axis=0) > _AFOOT).any())


def openings_in(robot: Robot, stretch: Table, seated_too: bool) -> Iterator[Table]:
    """From shortly before its first swing, from its first rest on its feet, and from its first on a seat."""
    time, some = stretch["time"], _some_rows(stretch)
    afoot = foot_loads(robot, some).sum(axis=0) > _AFOOT
    starts_s = [first_swing_s(robot, stretch), _first_rest_s(robot, some.rows(afoot))]
    starts_s += [_first_rest_s(robot, some.rows(~afoot))] if seated_too else []
    for start_s in (each for each in starts_s if each < time[0] + OPENING_S):
        yield opening_of(robot, stretch.rows(time >= start_s))


def _some_rows(stretch: Table) -> Table:
    slots = np.floor((stretch["time"] - stretch["time"][0]) / _EVERY_S)
    return stretch.rows(np.unique(slots, return_index=True)[1])


def stretches(robot: Robot, chunks: Iterable[Table]) -> Iterator[Table]:
    """Each is two openings long, and begins one after the last. Time rises in them."""
    held: list[Table] = []
    last_s = -np.inf
    for chunk in chunks:
        time = np.nan_to_num(chunk["time"], nan=-np.inf, posinf=-np.inf)
        latest = np.maximum.accumulate(np.append(last_s, time))
        if (is_new := time > latest[:-1]).any():
            held.append(chunk.select([name for name in sensor_columns(robot) if name in chunk]).rows(is_new))
        last_s = latest[-1]
        while held and last_s - held[0]["time"][0] >= 2 * OPENING_S:
            rows = Table.concatenate(held) if len(held) > 1 else held[0]
            middle, end = np.searchsorted(rows["time"] - rows["time"][0], [OPENING_S, 2 * OPENING_S])
            yield rows.rows(slice(end))
            held = [rows.rows(slice(middle, None))]
    while held:
        yield (rows := Table.concatenate(held))
        rest = rows.rows(rows["time"] - rows["time"][0] >= OPENING_S)
        held = [rest] if len(rest) else []


def _first_rest_s(robot: Robot, some: Table) -> float:
    """Infinite if there is none."""
    time, angles = some["time"], some.select(joint_columns(robot, "q")).values
    angles = angles[:, [body - 1 for foot in robot.feet for body in foot.leg]]
    rows = round(_STILL_S / _EVERY_S)
    for first in range(len(some) - rows):
        is_unbroken = time[first + rows] - time[first] < _STILL_S + _EVERY_S
        if is_unbroken and not (np.ptp(angles[first : first + rows + 1], axis=0) > _STILL).any():
            return float(time[first])
    return np.inf
