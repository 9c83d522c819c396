"""The first five seconds: the first pose, a slight sway that tries the sensors, and their averages."""

import math

from flexgait.compiled.jit import inline, kernel
from flexgait.compiled.rotations import exp
from flexgait.compiled.vectors import UP, Vec, clamp, cross, level
from flexgait.control.drive import aim_stack
from flexgait.control.feeling import settle_on_seat
from flexgait.control.mode import CALIBRATE_S, SETTLE_S
from flexgait.control.stabilizer import yield_foot
from flexgait.control.state import ControlState
from flexgait.control.tasks import TaskStack, pose_stack, solve_tasks
from flexgait.control.watch.sway import feel_sway
from flexgait.gait.posture import adapt_to_posture

_FIRST_POSE_ITERATIONS = 30
_SWAY, _SWAY_FROM, _SWAY_S = 0.012, 0.2, 1.6  # rad, s, s
_SETTLING_HASTE = 3.0  # the seat's height must be found before the averaging begins
_SWAY_HZ = Vec(1.5, 2.1, 2.7)  # about x, y and z


@inline
def _aim_at_first_pose(state: ControlState, stack: TaskStack) -> None:
    state.reference[0] = state.gait.reference[0]  # type: ignore[index]
    for index, foot in enumerate(state.gait.feet):
        state.feet[index] = foot  # type: ignore[index]
    if state.agenda[0].seated:
        adapt_to_posture(state.posture[0], state.paths, state.reference[0], state.feet, 0.0)
    aim_stack(state, stack, state.reference[0], state.feet)


@kernel
def take_first_pose(state: ControlState) -> None:
    """Solve both stacks for the gait's first reference, and make that the joints' target."""
    for stack in (state.path, state.stack):
        pose_stack(stack)
        _aim_at_first_pose(state, stack)
        for _ in range(_FIRST_POSE_ITERATIONS):
            solve_tasks(stack)
    for index, joint in enumerate(state.joints):
        joint.target = state.estimator.angles[index] = state.stack.angles[index]


@inline
def _sit_well(state: ControlState, dt: float) -> None:
    """Find the seat's height, and lay the feet flat."""
    settle_on_seat(state.posture[0], state.paths[0], state.estimator, _SETTLING_HASTE * dt)
    for index, foot in enumerate(state.estimator.feet):
        strength = 1.0 if foot.weighed else 0.0
        yield_foot(
            state.corrections[index], foot, state.balance[0], 0.0, state.gains.stabilizer[0], strength, dt
        )
    _aim_at_first_pose(state, state.stack)


@inline
def sway(state: ControlState, usable: bool, dt: float) -> None:
    """Rock the back about the centre of mass. A gyro that is reversed or turned shows only in motion.

    On a seat it rocks about the hips, and does not twist: the feet would slip.
    """
    time = state.sequence[0].ticks * dt - _SWAY_FROM
    size = _SWAY * math.sin(math.pi * clamp(time / _SWAY_S, 0.0, 1.0)) ** 2
    phases = 2.0 * math.pi * time * _SWAY_HZ
    turn = size * Vec(math.sin(phases.x), math.sin(phases.y), math.sin(phases.z))
    if state.agenda[0].seated:
        turn = level(turn)
        _sit_well(state, dt)
        state.stack.body[0].com += state.posture[0].com_x.y * cross(turn, UP)
    elif time < 0.0:
        return
    state.stack.body[0].rotation = exp(turn) * state.reference[0].pelvis_rotation
    solve_tasks(state.stack)
    if usable and time > 0.0:
        feel_sway(state.watch, state.estimator, state.stack.body[0].upright, dt)


@inline
def average_sensors(state: ControlState) -> None:
    """The sound ones, under a Hann window, so that the last of the sway leaves little in the gyro bias."""
    sequence, sensors = state.sequence[0], state.estimator.sensors
    share = (sequence.ticks * sequence.period - SETTLE_S) / CALIBRATE_S
    for index, channel in enumerate(state.watch.channels):
        if share < 1.0 and sensors.health[channel.sensor] == 0.0:
            weight = math.sin(math.pi * share) ** 2
            state.rest_weights[index + 1] += weight
            state.rest_sums[index + 1] += weight * sensors.values[index + 1]
