"""The first five seconds: the first pose, a slight sway that tries the sensors, and their averages."""

import math

from flexgait.compiled.jit import inline, kernel
from flexgait.compiled.rotations import exp
from flexgait.compiled.vectors import Vec
from flexgait.control.drive import aim_stack
from flexgait.control.mode import CALIBRATE_S, SETTLE_S
from flexgait.control.state import ControlState
from flexgait.control.tasks import pose_stack, solve_tasks
from flexgait.control.watch.sway import feel_sway

_FIRST_POSE_ITERATIONS = 30
_SWAY, _SWAY_FROM, _SWAY_S = 0.012, 0.2, 1.6  # rad, s, s
_SWAY_HZ = Vec(1.5, 2.1, 2.7)  # about x, y and z


@kernel
def take_first_pose(state: ControlState) -> None:
    """Solve both stacks for the gait's first reference, and make that the joints' target."""
    for stack in (state.path, state.stack):
        pose_stack(stack)
        aim_stack(state, stack, state.gait.reference[0], state.gait.feet)
        for _ in range(_FIRST_POSE_ITERATIONS):
            solve_tasks(stack)
    for index, joint in enumerate(state.joints):
        joint.target = state.estimator.angles[index] = state.stack.angles[index]


@inline
def sway(state: ControlState, usable: bool, dt: float) -> None:
    """Rock the back about the centre of mass. A gyro that is reversed or turned shows only in motion."""
    time = state.sequence[0].ticks * dt - _SWAY_FROM
    if time < 0.0:
        return
    size, phases = (
        _SWAY * math.sin(math.pi * min(time / _SWAY_S, 1.0)) ** 2,
        2.0 * math.pi * time * _SWAY_HZ,
    )
    turn = size * Vec(math.sin(phases.x), math.sin(phases.y), math.sin(phases.z))
    state.stack.body[0].rotation = exp(turn) * state.gait.reference[0].pelvis_rotation
    solve_tasks(state.stack)
    if usable:
        feel_sway(state.watch, state.estimator, dt)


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
