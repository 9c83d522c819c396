"""What the motors tell: the moment on each spring, with no IMU, and whether they still drive."""

import math

from flexgait.compiled.jit import inline
from flexgait.compiled.rotations import rotate, tilt_of
from flexgait.compiled.vectors import ZERO, Vec, cross, dot, mix
from flexgait.control.watch.state import DEAD, REVERSED, Watch
from flexgait.estimation.kernel.projection import VIRTUAL
from flexgait.estimation.kernel.springs import deflection, load_on
from flexgait.estimation.kernel.state import NO_FLEXIBILITY, EstimatorState

_TORQUE_FILTER = 0.01  # s: about a spring's damping over its stiffness
_LONGEST_PULL, _LEAST_GAIN = 0.08, 0.5  # s, rad/s
_LIGHT_LOAD = 0.4  # of the motor's limit
_ON_ONE_FOOT = 0.05  # of the weight, on the other
_MOST_ERROR, _MOST_LOADED_ERROR = 0.1, 0.3  # rad
_SEEN_THERE = 0.8  # of the error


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
def _is_lost(watch: Watch, state: EstimatorState, index: int) -> bool:
    """Of a joint whose motor pulls in vain. Between two steps, the legs may well push against each other."""
    joint, lighter = watch.joints[index], min(state.feet[0].load, state.feet[1].load)
    braced = watch.overview[0].walking and lighter > _ON_ONE_FOOT * state.estimate[0].weight
    joint.loaded |= (
        braced or math.copysign(1.0, joint.torque) * _floor_torque(state, index) > _LIGHT_LOAD * joint.effort
    )
    return watch.overview[0].rising or abs(joint.error) > (
        _MOST_LOADED_ERROR if joint.loaded else _MOST_ERROR
    )


@inline
def _blame_joint(watch: Watch, state: EstimatorState, index: int) -> None:
    """It is the encoder if the IMUs see the joint go where the motor drives it, and else the motor."""
    motor, shown_by = len(watch.verdicts) - len(watch.joints) + index, state.encoders[index].shown_by
    unread = 0.0
    if shown_by != NO_FLEXIBILITY and state.flexibilities[shown_by].measured:
        flexibility = state.flexibilities[shown_by]
        bent = rotate(state.bodies[flexibility.body].joint_rotation, flexibility.angle)
        unread = dot(state.bodies[index + 1].axis, bent)
    error = watch.joints[index].error
    if abs(error) > _MOST_ERROR and unread / error > _SEEN_THERE:
        watch.verdicts[motor - len(watch.joints)].finding = REVERSED
    else:
        watch.verdicts[motor].finding = DEAD
    watch.overview[0].joint_lost = True


@inline
def watch_joints(watch: Watch, state: EstimatorState, dt: float) -> None:
    """A joint is lost if its motor gives all its torque, and yet it gains no speed and falls far behind.

    The others then strain too, so only the first is blamed.
    """
    share, rate = dt / (_TORQUE_FILTER + dt), 1.0 / dt
    for index, joint in enumerate(watch.joints):
        speed = state.speeds[index]
        passed = joint.torque - joint.damping * speed - joint.armature * rate * (speed - joint.last_speed)
        joint.load, joint.last_speed = joint.load + share * (passed - joint.load), speed
        if abs(joint.torque) < joint.effort:
            joint.pulling_for, joint.pulled_from, joint.loaded = 0.0, speed, False
            continue
        joint.pulling_for += dt
        gained = math.copysign(1.0, joint.torque) * (speed - joint.pulled_from)
        in_vain = joint.pulling_for > _LONGEST_PULL and gained < _LEAST_GAIN and state.encoders[index].sound
        if in_vain and not watch.overview[0].joint_lost and _is_lost(watch, state, index):
            _blame_joint(watch, state, index)


@inline
def _moment_by_motors(watch: Watch, state: EstimatorState, index: int, force: Vec, moment: Vec) -> Vec:
    """The cells' moment on a spring, set right about each axis of the joints around it."""
    group, origin = state.groups[index], state.bodies[state.flexibilities[index].body].position
    for joint in (group.first, group.second, group.third):
        if joint != VIRTUAL and watch.overview[0].driving:
            body = state.bodies[joint]
            borne = dot(body.axis, moment + cross(origin - body.position, force))
            moment -= (borne + watch.joints[joint - 1].load) * body.axis
    return moment


@inline
def weigh_springs(watch: Watch, state: EstimatorState, dt: float) -> None:
    """The estimator gets the deflections too, for a spring that loses an IMU."""
    share, driven = dt / (_TORQUE_FILTER + dt), watch.overview[0].driving and not watch.overview[0].joint_lost
    if not state.estimate[0].whole:
        for encoder in state.encoders:
            driven &= encoder.sound
    for index, spring in enumerate(watch.springs):
        flexibility = state.flexibilities[index]
        force, moment = load_on(state, flexibility, ZERO)
        spring.force, spring.moment = mix(spring.force, force, share), mix(spring.moment, moment, share)
        by_motors = _moment_by_motors(watch, state, index, spring.force, spring.moment)
        bent = deflection(state, flexibility, by_motors)
        spring.rate, spring.unexplained = (
            (1.0 / dt) * (bent - flexibility.by_motors),
            spring.moment - by_motors,
        )
        flexibility.by_motors, flexibility.driven = bent, driven
