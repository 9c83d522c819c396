"""What the motors tell: the moment on each spring, with no IMU, and whether they still drive."""

import math

from flexgait.compiled.jit import inline
from flexgait.compiled.vectors import Vec, cross, dot, mix
from flexgait.control.watch.state import Watch
from flexgait.estimation.kernel.projection import VIRTUAL
from flexgait.estimation.kernel.springs import deflection, load_on
from flexgait.estimation.kernel.state import EstimatorState
from flexgait.health.conditions import Condition

_TORQUE_FILTER = 0.01  # s: about a spring's damping over its stiffness
_LONGEST_PULL, _LEAST_GAIN = 0.06, 0.5  # s, rad/s


@inline
def watch_joints(watch: Watch, state: EstimatorState, dt: float) -> None:
    """A motor is dead if it gives all its torque, and its joint, far from its target, gains no speed."""
    first = len(watch.verdicts) - len(watch.joints)
    for index, joint in enumerate(watch.joints):
        speed = state.speeds[index]
        passed = joint.torque - joint.damping * speed - joint.armature * (speed - joint.last_speed) / dt
        joint.load += dt / (_TORQUE_FILTER + dt) * (passed - joint.load)
        joint.last_speed = speed
        if abs(joint.torque) >= joint.effort:
            joint.pulling_for += dt
        else:
            joint.pulling_for, joint.pulled_from = 0.0, speed
        gained = math.copysign(1.0, joint.torque) * (speed - joint.pulled_from)
        if joint.pulling_for > _LONGEST_PULL and gained < _LEAST_GAIN and state.encoders[index].sound:
            watch.D[5] = max(watch.D[5], abs(joint.error))
            if abs(joint.error) > watch.K[11]:
                watch.verdicts[first + index].finding = Condition.DEAD.value
        watch.verdicts[first - len(watch.joints) + index].agrees = True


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
    share = dt / (_TORQUE_FILTER + dt)
    for index, spring in enumerate(watch.springs):
        flexibility = state.flexibilities[index]
        force, moment = load_on(state, flexibility)
        spring.force, spring.moment = mix(spring.force, force, share), mix(spring.moment, moment, share)
        by_motors = _moment_by_motors(watch, state, index, spring.force, spring.moment)
        spring.by_motors, spring.unexplained = (
            deflection(state, flexibility, by_motors),
            spring.moment - by_motors,
        )
