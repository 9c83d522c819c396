"""An encoder that slips: its angle steps at one sample, and stays."""

import math
from collections.abc import Iterator

import numpy as np

from flexgait.analysis.diagnosis.fault import Fault
from flexgait.estimation.sensors import joint_columns
from flexgait.logs.rules import Correction
from flexgait.model.robot import Robot
from flexgait.table import Table

_LEAST = math.radians(0.8)
_LEAST_SPEED = 1.0  # rad/s: at a low rate, a joint may move that far in one sample
_AROUND = 4  # steps on either side
_CLEAR = 3.5  # times the largest change from one step to the next around it
_HELD = 3  # samples: an angle that catches up after being held was stuck or late
_STILL = 0.003  # rad: joints that move less in a sample tell nothing of the clock
_MOST_JOINTS = 2  # if more jump at once, samples are missing there


def _by_clock(window: Table, robot: Robot, name: str, row: int) -> float:
    """What a sample that was taken out of time adds to this step. All the other joints show it too."""
    names = [name, *(each for each in joint_columns(robot, "q") if each != name)]
    before, step, after = np.diff(window.rows(slice(row - 1, row + 3)).select(names).values, axis=0)
    usual = (before + after) / 2
    slip = (step - usual)[1:] @ usual[1:] / (usual[1:] @ usual[1:] + _STILL**2)
    return float(np.clip(slip, -1, 1) * usual[0])


def check_jumps(window: Table, robot: Robot, start_s: float) -> Iterator[Fault]:
    """`start_s` is what the log's clock reads at the window's time 0."""
    time, found = window["time"], {}
    periods = np.diff(time)
    for body in robot.bodies[1:]:
        steps = np.diff(window[f"q.{body.joint}"])
        if body.sliding or not np.ptp(steps) > _LEAST:
            continue
        bends = np.diff(steps)
        rows = 1 + np.flatnonzero((np.abs(bends[:-1]) > _LEAST) & (bends[:-1] * bends[1:] < 0))
        rows = rows[(rows >= _AROUND) & (rows < len(steps) - _AROUND)]
        if not len(rows):
            continue
        near = rows[:, None] + np.arange(-_AROUND, _AROUND + 1)
        before, after = steps[near[:, :_AROUND]], steps[near[:, -_AROUND:]]
        usual = (before[:, -1] + after[:, 0]) / 2
        sizes = steps[rows] - usual
        rough = np.abs(np.hstack([np.diff(before), np.diff(after), after[:, :1] - before[:, -1:]])).max(
            axis=1
        )
        is_jump = (np.abs(sizes) > np.maximum(_LEAST, _LEAST_SPEED * periods[rows])) & (
            np.abs(sizes) > _CLEAR * rough
        )
        is_jump &= periods[rows] < 1.5 * np.median(periods[near], axis=1)
        is_jump &= np.abs(sizes) < math.pi
        is_jump &= before[:, -_HELD:].any(axis=1) | ~after[:, :_HELD].any(axis=1)
        found[f"q.{body.joint}"] = dict(zip(rows[is_jump].tolist(), sizes[is_jump].tolist(), strict=True))
    for name, jumps in found.items():
        for row, size in jumps.items():
            is_alone = sum(row in each for each in found.values()) <= _MOST_JOINTS
            if is_alone and abs(size - _by_clock(window, robot, name, row)) > _LEAST:
                time_s = float(time[row + 1])
                what = f"The encoder {name} jumps by {math.degrees(size):.1f} degrees "
                what += f"{time_s:.2f} s after the start, and stays there."
                remedy = "Tighten its coupling, and set that joint's zero again."
                at_s = start_s + float(time[row] + time_s) / 2
                correction = Correction(columns=(name,), offset=round(-size, 6), at_s=round(at_s, 6))
                yield Fault("encoder_jump", name, time_s, what, remedy, (name,), corrections=(correction,))
