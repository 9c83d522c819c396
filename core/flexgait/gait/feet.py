"""The feet's poses. In double support the rear foot rises on its toe while the front one comes down flat.

Both begin without a jump in acceleration. A rear knee is nearly straight, and would turn one into a jolt.
"""

import math

from flexgait.compiled.jit import inline
from flexgait.compiled.rotations import about, rotate
from flexgait.compiled.vectors import LEFT, UP, ZERO, Vec, cross, mix
from flexgait.gait.curves import bump, launch, minimum_jerk, run_out
from flexgait.gait.footsteps import Step, Walk, foothold
from flexgait.gait.reference import FootReference

_TOE_OFF_RATE = 1.6  # as the foot leaves the floor, in times the mean rate of its rise


@inline
def _ankle_from_pivot(walk: Walk, pitch: float) -> tuple[Vec, Vec]:
    """The edge that a pitched foot stands on, and the way from there to its ankle. Toe down is positive."""
    pivot = Vec(walk.toe if pitch > 0.0 else walk.heel, 0.0, 0.0)
    arm, cos, sin = walk.ankle - pivot, math.cos(pitch), math.sin(pitch)
    return pivot, Vec(cos * arm.x + sin * arm.z, arm.y, cos * arm.z - sin * arm.x)


@inline
def _ankle_over(walk: Walk, sole: Vec, heading: float, pitch: float) -> Vec:
    pivot, arm = _ankle_from_pivot(walk, pitch)
    return sole + rotate(about(UP, heading), pivot + arm)


@inline
def _hang(foot: FootReference, walk: Walk, ankle: Vec, heading: float, pitch: float) -> None:
    foot.heading, foot.rotation = heading, about(UP, heading) * about(LEFT, pitch)
    foot.position = ankle - rotate(foot.rotation, walk.ankle)


@inline
def stand_foot(foot: FootReference, index: int, walk: Walk, last: Step, step: Step) -> None:
    """A foot that is on the floor between the touchdown of `last` and that of `step`."""
    u = min((walk.time - last.end) / (step.lift_off - last.end), 1.0) if last.number > 0 else 1.0
    if index == step.foot:
        pitch = step.toe_off * launch(u, _TOE_OFF_RATE)
    else:
        pitch = -last.heel_strike * (1.0 - minimum_jerk(u)) if index == last.foot else 0.0
    sole, heading = foothold(last, index)
    _hang(foot, walk, _ankle_over(walk, sole, heading, pitch), heading, pitch)


@inline
def swing_foot(foot: FootReference, phase: float, walk: Walk, last: Step, step: Step) -> None:
    """Minimum jerk from pose to pose, plus a bump, plus the speed with which the foot left the floor."""
    start, start_heading = foothold(last, step.foot)
    end, end_heading = foothold(step, step.foot)
    travel = minimum_jerk((phase - step.margin) / (1.0 - 2.0 * step.margin))
    leaving = _ankle_over(walk, start, start_heading, step.toe_off)
    ankle = mix(leaving, _ankle_over(walk, end, end_heading, -step.heel_strike), travel)
    pitch = step.toe_off - travel * (step.toe_off + step.heel_strike)
    carried, carried_pitch = ZERO, 0.0
    if step.toe_off > 0.0:
        pitch_rate = _TOE_OFF_RATE * step.toe_off / (step.lift_off - last.end)
        carried_pitch = pitch_rate * (step.end - step.lift_off) * run_out(phase)
        arm = _ankle_from_pivot(walk, step.toe_off)[1]
        carried = carried_pitch * rotate(about(UP, start_heading), cross(LEFT, arm))
    heading = start_heading + travel * (end_heading - start_heading)
    lift = step.height * bump(phase) * max(2.0 * (1.0 - phase), 0.0) ** step.softness
    _hang(foot, walk, ankle + carried + lift * UP, heading, pitch + carried_pitch)
