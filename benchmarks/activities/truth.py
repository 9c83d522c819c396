"""What the robot truly did, from `mocap.*` alone, and how far the analysis is from that."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np
from scipy.ndimage import binary_closing, binary_opening, uniform_filter1d

from benchmarks.steps import TrueFoot
from flexgait.analysis.gait import Activity
from flexgait.analysis.gait.runs import runs
from flexgait.model import Robot
from flexgait.table import Floats, Table

_ON_THE_SEAT, _FOR_S = 0.1, 0.5  # of the weight
_HOPS_M = 0.0002  # with both feet above this, neither steps
_SLOWED, _SMOOTHED_S, _LEAST_RISE_M = 0.1, 0.1, 0.1
_PAUSE_S, _CHANGE_S, _LANDS_S = 2.0, 1.0, 0.3


@dataclass(frozen=True)
class Span:
    """`name` is an activity's kind, or its direction if it has one."""

    name: str
    start_s: float
    end_s: float
    distance_m: float = 0.0
    turn_rad: float = 0.0


def true_activities(robot: Robot, log: Table) -> list[Span]:
    """For a log with no fall and no hole, on a level floor."""
    time = log["time"]
    seats = _seats(robot, log)
    bouts = _bouts(robot, log, seats)
    spans = [Span("sitting", time[rows.start], time[rows.stop - 1]) for rows in seats]
    spans = sorted([*spans, *_transfers(log, seats), *bouts], key=lambda span: span.start_s)
    ends = [time[0], *(span.end_s for span in spans)]
    starts = [*(span.start_s for span in spans), time[-1]]
    stands = [
        Span("standing", end, start) for end, start in zip(ends, starts, strict=True) if start - end > 0.02
    ]
    return sorted([*spans, *stands], key=lambda span: span.start_s)


def _seats(robot: Robot, log: Table) -> list[slice]:
    if "mocap.seat.load" not in log:
        return []
    width = round(_FOR_S / np.median(np.diff(log["time"])))
    seated = np.pad(log["mocap.seat.load"] > _ON_THE_SEAT * 9.81 * robot.mass, width, "edge")
    steady = binary_opening(binary_closing(seated, np.ones(width)), np.ones(width))[width:-width]
    return [rows for is_seated, rows in runs(steady) if is_seated]


def _transfers(log: Table, seats: Sequence[slice]) -> Iterator[Span]:
    """A rise ends, and a descent begins, where the pelvis moves at a tenth of its peak speed."""
    time, height = log["time"], log["mocap.pelvis.z"]
    speed = uniform_filter1d(np.gradient(height, time), round(_SMOOTHED_S / np.median(np.diff(time))))
    for start, stop in zip([0, *(s.stop for s in seats)], [*(s.start for s in seats), len(log)], strict=True):
        if start == stop or not seats:
            continue
        if np.ptp(height[start:stop]) < _LEAST_RISE_M:
            yield Span("rising", time[start], time[stop - 1])
            continue
        if start:
            yield Span("rising", time[start], time[start + _slowed(speed[start:stop])])
        if stop < len(log):
            yield Span("sitting_down", time[stop - 1 - _slowed(-speed[start:stop][::-1])], time[stop])


def _slowed(speed: Floats) -> int:
    peak = int(speed.argmax())
    return peak + int((speed[peak:] < _SLOWED * speed[peak]).argmax())


def _bouts(robot: Robot, log: Table, seats: Sequence[slice]) -> list[Span]:
    """A bout's distance is how far the point between the feet has moved in it."""
    time, feet = log["time"], [TrueFoot.of(robot, log, foot) for foot in robot.feet]
    middle, heading = (
        (feet[0].place + feet[1].place) / 2,
        np.unwrap([foot.heading for foot in feet]).mean(axis=0),
    )
    bouts: list[Span] = []
    first = 0
    for rows in sorted((rows for foot in feet for rows in foot.swings()), key=lambda rows: rows.stop):
        hops = np.median(np.minimum(feet[0].lowest[rows], feet[1].lowest[rows])) > _HOPS_M
        if hops or any(seat.start <= rows.stop and rows.start < seat.stop for seat in seats):
            continue
        landed = min(int(np.searchsorted(time, time[rows.stop] + _LANDS_S)), len(log) - 1)
        moved = (middle[landed] - middle[rows.start]) * np.exp(-1j * heading[rows.start])
        name, start_s = _direction(moved, heading[landed] - heading[rows.start]), time[rows.start]
        waited_s = start_s - bouts[-1].end_s if bouts else math.inf
        if waited_s <= _PAUSE_S and bouts[-1].name == name:
            start_s = bouts.pop().start_s
        else:
            first, start_s = rows.start, bouts[-1].end_s if waited_s <= _CHANGE_S else start_s
        span = Span(name, start_s, time[rows.stop], turn_rad=heading[landed] - heading[first])
        bouts.append(
            span if "turn" in name else replace(span, distance_m=abs(middle[landed] - middle[first]))
        )
    return bouts


def _direction(moved: complex, turn: float) -> str:
    if abs(turn) > 0.02 and abs(moved) < 0.5 * abs(turn):
        return "turn_left" if turn > 0 else "turn_right"
    if abs(moved) < 0.0075:
        return "in_place"
    return ("forward", "left", "back", "right")[round(np.angle(moved) / (math.pi / 2)) % 4]


def spans_of(activities: Sequence[Activity]) -> list[Span]:
    return [
        Span(
            each.direction or each.kind,
            each.start_s,
            each.end_s,
            each.distance_m or 0.0,
            each.turn_rad or 0.0,
        )
        for each in activities
    ]


def worst_times(found: Sequence[Span], truth: Sequence[Span]) -> dict[str, float] | None:
    """The worst error of a start or an end, by name. None if an activity is missed, invented or misnamed."""
    if [span.name for span in found] != [span.name for span in truth]:
        return None
    worst: dict[str, float] = {}
    for ours, true in zip(found, truth, strict=True):
        error_s = max(abs(ours.start_s - true.start_s), abs(ours.end_s - true.end_s))
        worst[true.name] = max(worst.get(true.name, 0.0), float(error_s))
    return worst


def blind(log: Table) -> Table:
    """Without the truth, and without what the controller says that it does."""
    said = ("mocap.", "plan.", "mode", "motion", "seated")
    return log.select([name for name in log.names if not name.startswith(said)])
