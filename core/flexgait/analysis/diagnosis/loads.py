"""Force sensors against the robot's weight."""

from collections.abc import Iterator

import numpy as np

from flexgait.analysis.diagnosis.fault import Fault
from flexgait.compiled.vectors import GRAVITY
from flexgait.estimation.seated import sits
from flexgait.estimation.sensors import force_columns, joint_columns
from flexgait.model.parts import Foot
from flexgait.model.robot import Robot
from flexgait.table import Floats, Table

_TOLERANCE, _BLOCK_S = 0.1, 1.0  # of the weight
_ALONE, _ENOUGH = 0.9, 0.15  # a foot's share of the load, and for what share of the time, to weigh it alone


def foot_name(foot: Foot) -> str:
    """To follow "the"."""
    return f"{foot.name} foot" if foot.name in ("left", "right") else f"foot {foot.name}"


def foot_loads(window: Table, robot: Robot) -> Floats:
    """Shape (rows, 2), in N."""
    return np.array([sum(window[f"force.{name}"] for name in foot.sensors) for foot in robot.feet]).T


def has_steps(window: Table, robot: Robot) -> bool:
    """Whether each foot is all but unloaded at some time, while the other is not."""
    first, second = foot_loads(window.rows(slice(None, None, max(len(window) // 500, 1))), robot).T
    return bool((first > 10 * np.abs(second)).any() and (second > 10 * np.abs(first)).any())


def on_its_feet(window: Table, robot: Robot) -> Table:
    """The forces, without the seconds in which a seat bears some of the weight."""
    forces, time = window.select(["time", *force_columns(robot)]), window["time"]
    starts = np.unique(np.floor((time - time[0]) / _BLOCK_S), return_index=True)[1]
    is_kept, joints = np.ones(len(window), bool), window.positions(joint_columns(robot, "q"))
    for rows in map(slice, starts, [*starts[1:], len(window)]):
        cells = forces.values[rows, 1:].mean(axis=0)
        if cells.sum() < (1 - _TOLERANCE) * GRAVITY * robot.mass:
            is_kept[rows] = not sits(robot, window.values[rows, joints].mean(axis=0), cells)
    return forces if is_kept.all() else forces.rows(is_kept)


def check_weight(window: Table, robot: Robot) -> Iterator[Fault]:
    """For rows that are `on_its_feet`."""
    loads, time_s = foot_loads(window, robot), float(window["time"][0])
    total = loads.sum(axis=1) / (GRAVITY * robot.mass)
    alone = [load > _ALONE * loads.sum(axis=1) for load in loads.T]
    if all(rows.mean() > _ENOUGH for rows in alone):
        shares = [float(np.median(total[rows])) for rows in alone]
        wrong = [abs(share - 1) > _TOLERANCE for share in shares]
        if sum(wrong) == 1 and abs(shares[0] - shares[1]) > _TOLERANCE:
            foot, share = robot.feet[wrong.index(True)], shares[wrong.index(True)]
            what = f"Standing alone, the {foot_name(foot)} carries {share:.0%} of the weight; "
            what += "the other reads right."
            cells = tuple(f"force.{cell}" for cell in foot.sensors)
            yield Fault("weight", foot.name, time_s, what, "Calibrate that foot's force sensors.", cells)
            return
    if abs(total.mean() - 1) > _TOLERANCE:
        carried, mass = total.mean() * robot.mass, robot.mass
        what = f"The force sensors carry {carried:.0f} kg, and robot and patient should weigh {mass:.0f} kg."
        remedy = "Check the patient's mass, any harness or handrail, and the sensors' calibration."
        yield Fault("weight", "force", time_s, what, remedy)
