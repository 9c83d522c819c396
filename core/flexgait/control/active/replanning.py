"""The safety filter of a swing (Brunet 2023, 4.1): the nearest feasible final time, then the CoP, each tick.

A plan starts from the last plan's state, not from an estimate: following it is the stabiliser's job.
"""

from flexgait.compiled.jit import inline, kernel
from flexgait.compiled.records import Records
from flexgait.compiled.rotations import about, rotate, unrotate
from flexgait.compiled.vectors import UP, Vec, clamp, level, mix
from flexgait.control.active.feasible import find_feasible_times, nearest_time
from flexgait.control.active.planner import Planner, follow_plan, plan_cop
from flexgait.control.active.state import CopBox, Pace
from flexgait.control.gains import TrainingGains
from flexgait.gait.reference import FootReference, Outlook, Reference, Waypoint

_HORIZON = 3.0  # s: a plan this long stands still in its middle, so any slower pace is feasible too
_LAST_PLAN = 0.04  # s before the end: from then on it is followed as it is


@inline
def _to_box(box: CopBox, point: Vec) -> Vec:
    local = unrotate(box.turn, point - box.centre)
    return Vec(local.x / box.half_length, local.y / box.half_width, 0.0)


@inline
def _from_box(box: CopBox, x: float, y: float) -> Vec:
    return box.centre + rotate(box.turn, Vec(x * box.half_length, y * box.half_width, 0.0))


@inline
def start_plan(
    planner: Planner, box: CopBox, stance: FootReference, reference: Reference, outlook: Outlook
) -> None:
    """Take over from the gait. Until a plan is found, the CoP stays where it is."""
    box.turn = about(UP, stance.heading)
    box.centre = level(stance.position) + rotate(box.turn, Vec(box.ahead, 0.0, 0.0))
    xi, eta = _to_box(box, reference.dcm), _to_box(box, 2.0 * reference.com - reference.dcm)
    end_xi, end_eta = _to_box(box, outlook.end_dcm), _to_box(box, 2.0 * outlook.end_com - outlook.end_dcm)
    cop = _to_box(box, reference.cop)
    for index, axis in enumerate(planner.axes):
        axis.xi, axis.eta, axis.end_xi, axis.end_eta = xi[index], eta[index], end_xi[index], end_eta[index]
        planner.multipliers[index].first = planner.multipliers[index].last = 0.0
        planner.cops[index, :] = cop[index]
    planner.schedule[0].duration, planner.schedule[0].elapsed = outlook.left, 0.0


@inline
def _aim_at_nominal(planner: Planner, box: CopBox, outlook: Outlook, waypoints: Records[Waypoint]) -> None:
    """Each segment wants the gait's CoP at the same phase."""
    last = len(waypoints) - 1
    for index, segment in enumerate(planner.segments):
        place = last * (1.0 - outlook.left / outlook.duration * (1.0 - segment.end + 0.5 * segment.width))
        before = min(max(int(place), 0), last - 1)
        cop = _to_box(box, mix(waypoints[before].cop, waypoints[before + 1].cop, place - before))
        planner.nominal[0, index], planner.nominal[1, index] = cop.x, cop.y


@kernel
def replan(
    pace: Pace,
    gains: TrainingGains,
    planner: Planner,
    box: CopBox,
    outlook: Outlook,
    waypoints: Records[Waypoint],
    omega: float,
    dt: float,
) -> None:
    """Narrow the pace's band to what is feasible, plan, and move on by `dt`.

    The leg follows the wish itself. The CoP is planned for the smoothed wish, or the two would oscillate.
    """
    left, schedule, intervals = outlook.left, planner.schedule[0], planner.intervals
    duration = max(schedule.duration - schedule.elapsed, dt)
    count = 0
    if duration > _LAST_PLAN:
        reach, shortest = gains.cop_reach, left / pace.fastest
        count = find_feasible_times(planner.axes, omega, reach, shortest, _HORIZON, planner.edges, intervals)
    if count:
        duration = nearest_time(intervals, count, left / max(pace.smooth, pace.slowest))[0]
        band = intervals[nearest_time(intervals, count, left / max(pace.wanted, pace.slowest))[1]]
        pace.fastest = left / band.shortest
        slowest = left / band.longest if band.longest < _HORIZON else 0.0
        pace.slowest = clamp(pace.slowest, slowest, pace.fastest)
    else:
        pace.slowest = pace.fastest = min(left / duration, pace.fastest)
    if duration > _LAST_PLAN:
        _aim_at_nominal(planner, box, outlook, waypoints)
        plan_cop(planner, omega, duration)
    x, y = follow_plan(planner, omega, dt)
    box.cop = _from_box(box, x, y)


@inline
def measure_offsets(pace: Pace, planner: Planner, box: CopBox, reference: Reference) -> None:
    along, across = planner.axes[0], planner.axes[1]
    com = _from_box(box, 0.5 * (along.xi + along.eta), 0.5 * (across.xi + across.eta))
    pace.com_offset, pace.cop_offset = level(com - reference.com), level(box.cop - reference.cop)
    pace.dcm_offset = level(_from_box(box, along.xi, across.xi) - reference.dcm)
