"""Keeping to the course: the odometry against where the feet should be, and the steps that make up for it."""

from flexgait.compiled.jit import inline
from flexgait.compiled.records import Records
from flexgait.compiled.rotations import about, rotate
from flexgait.compiled.vectors import UP, ZERO, Vec, clamp, level, mix
from flexgait.estimation.kernel.state import Estimate, FootState
from flexgait.gait.generator import GaitState

_LARGEST_TURN, _LARGEST_NUDGE = 0.025, 0.006  # rad and m in a step
_MOST_OWED_TURN, _MOST_OWED = 0.06, 0.03  # rad, m: what one motion may leave for the next to make up


class Bearing:
    turn: float  # from the odometry's frame to the plan's, as is the next
    origin: Vec
    heading_error: float  # what the robot still lacks, in the plan's frame, as is the next
    error: Vec


@inline
def _within(vector: Vec, most: float) -> Vec:
    return Vec(clamp(vector.x, -most, most), clamp(vector.y, -most, most), 0.0)


@inline
def hold_course(
    bearing: Bearing, gait: GaitState, estimate: Estimate, seen: Records[FootState], gain: float
) -> None:
    """Set what the coming steps add to their turn and their place.

    Feet that stand still go nowhere, so the gyros' drift during a long rest does not count. In a walk the
    errors are right at each touchdown, which is when the steps are planned again.
    """
    walk, step = gait.walk[0], gait.steps[1 if gait.reference[0].walking else 0]
    heading = estimate.odometry_yaw + 0.5 * (seen[0].heading + seen[1].heading)
    between = mix(seen[0].position, seen[1].position, 0.5)
    place = level(estimate.odometry + rotate(about(UP, estimate.odometry_yaw), between))
    if gait.reference[0].walking:
        bearing.heading_error = step.aim - heading - bearing.turn
        bearing.error = step.aimed_place - bearing.origin - rotate(about(UP, bearing.turn), place)
    else:
        bearing.heading_error = clamp(bearing.heading_error, -_MOST_OWED_TURN, _MOST_OWED_TURN)
        bearing.error, bearing.turn = (
            _within(bearing.error, walk.size * _MOST_OWED),
            step.aim - bearing.heading_error - heading,
        )
        bearing.origin = step.aimed_place - bearing.error - rotate(about(UP, bearing.turn), place)
    walk.turn = clamp(gain * bearing.heading_error, -_LARGEST_TURN, _LARGEST_TURN) if estimate.whole else 0.0
    ahead = rotate(about(UP, -step.aim), bearing.error)
    walk.nudge = _within(gain * ahead, walk.size * _LARGEST_NUDGE) if estimate.whole else ZERO
