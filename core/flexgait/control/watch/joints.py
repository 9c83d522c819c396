"""What the motors tell: the moment on each spring, with no IMU, and whether they still drive."""

import math

from flexgait.compiled.jit import inline
from flexgait.compiled.rotations import rotate, tilt_of
from flexgait.compiled.vectors import ZERO, Vec, cross, dot, mix
from flexgait.control.watch.state import Watch
from flexgait.estimation.kernel.projection import VIRTUAL
from flexgait.estimation.kernel.springs import deflection, load_on
from flexgait.estimation.kernel.state import NO_FLEXIBILITY, EstimatorState
from flexgait.health.conditions import Condition

_TORQUE_FILTER = 0.01  # s: about a spring's damping over its stiffness
_LONGEST_PULL, _LEAST_GAIN = 0.06, 0.5  # s, rad/s


@inline
def _floor_torque(state: EstimatorState, index: int) -> float:
    """What the load on the feet below a joint asks of it."""
    joint, torque = state.bodies[index + 1], 0.0
    for foot in state.feet:
        below = foot.body
        while below > index + 1:
            below = state.bodies[below].parent
        if below == index + 1:
            body = state.bodies[foot.body]
            lever = foot.load * (body.position - joint.position) + rotate(body.rotation, foot.moment)
            torque -= dot(joint.axis, cross(lever, tilt_of(state.parts[0].rotation)))
    return torque


@inline
def _blame_joint(watch: Watch, state: EstimatorState, index: int) -> None:
    """It is the encoder if the IMUs see the joint go where the motor drives it, and else the motor."""
    motor, shown_by, error = (
        len(watch.verdicts) - len(watch.joints) + index,
        state.encoders[index].shown_by,
        watch.joints[index].error,
    )
    unseen = 0.0
    if shown_by != NO_FLEXIBILITY and state.flexibilities[shown_by].measured:
        flexibility = state.flexibilities[shown_by]
        unseen = dot(
            state.bodies[index + 1].axis,
            rotate(state.bodies[flexibility.body].joint_rotation, flexibility.angle),
        )
    if unseen / error > 0.8:
        watch.verdicts[motor - len(watch.joints)].finding = Condition.REVERSED.value
    else:
        watch.verdicts[motor].finding = Condition.DEAD.value
    watch.overview[0].joint_lost = True


@inline
def watch_joints(watch: Watch, state: EstimatorState, dt: float) -> None:
    """A joint is lost if its motor gives all its torque against no great load, and yet it gains no speed.

    The others then strain too, so only the first is blamed.
    """
    for index, joint in enumerate(watch.joints):
        speed = state.speeds[index]
        passed = joint.torque - joint.damping * speed - joint.armature * (speed - joint.last_speed) / dt
        joint.load += dt / (_TORQUE_FILTER + dt) * (passed - joint.load)
        joint.last_speed = speed
        watch.verdicts[len(watch.verdicts) - 2 * len(watch.joints) + index].agrees = True
        if not abs(joint.torque) >= joint.effort:
            joint.pulling_for, joint.pulled_from = 0.0, speed
            continue
        joint.pulling_for += dt
        direction = math.copysign(1.0, joint.torque)
        idle = joint.pulling_for > watch.K[22] and direction * (speed - joint.pulled_from) < _LEAST_GAIN
        if idle and state.encoders[index].sound and not watch.overview[0].joint_lost:
            free = direction * _floor_torque(state, index) < watch.K[23] * joint.effort
            free &= not watch.overview[0].walking or min(state.feet[0].load, state.feet[1].load) < 0.05 * state.estimate[0].weight
            watch.D[5 if free else 15] = max(watch.D[5 if free else 15], abs(joint.error))
            if abs(joint.error) > (watch.K[11] if free else 0.3):
                _blame_joint(watch, state, index)


@inline
def _moment_by_motors(watch: Watch, state: EstimatorState, index: int, force: Vec, moment: Vec) -> Vec:
    """The cells' moment on a spring, set right about each axis of the joints around it."""
    group, origin = state.groups[index], state.bodies[state.flexibilities[index].body].position
    for joint in (group.first, group.second, group.third):
        if joint != VIRTUAL and abs(watch.joints[joint - 1].load) >= 0.0:
            body = state.bodies[joint]
            borne = dot(body.axis, moment + cross(origin - body.position, force))
            moment -= (borne + watch.joints[joint - 1].load) * body.axis
    return moment


@inline
def weigh_springs(watch: Watch, state: EstimatorState, dt: float) -> None:
    share, encoders_sound = dt / (_TORQUE_FILTER + dt), True
    for encoder in state.encoders:
        encoders_sound &= encoder.sound
    for index, spring in enumerate(watch.springs):
        flexibility = state.flexibilities[index]
        force, moment = load_on(state, flexibility, ZERO)
        spring.force, spring.moment = mix(spring.force, force, share), mix(spring.moment, moment, share)
        by_motors = _moment_by_motors(watch, state, index, spring.force, spring.moment)
        bent = deflection(state, flexibility, by_motors)
        spring.rate, spring.by_motors = (1.0 / dt) * (bent - spring.by_motors), bent
        flexibility.by_motors, flexibility.lag = bent, watch.K[25]
        flexibility.driven = watch.K[25] > 0.0 and encoders_sound and not watch.overview[0].joint_lost
        spring.unexplained = spring.moment - by_motors
