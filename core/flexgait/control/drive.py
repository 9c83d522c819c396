"""From the stack of tasks to the torques: each joint's target, its errors and its feedforward."""

from flexgait.compiled.jit import inline
from flexgait.compiled.records import Records
from flexgait.compiled.rotations import rotate, unrotate
from flexgait.compiled.vectors import GRAVITY, UP, Vec, cross, dot, level
from flexgait.control.joints import drive_joint
from flexgait.control.link_rates import measure_link_rates
from flexgait.control.stabilizer import (
    aim_body,
    aim_foot,
)
from flexgait.control.state import ControlState
from flexgait.control.tasks import TaskStack, moment_about_joint
from flexgait.estimation.kernel.projection import VIRTUAL, add_to_joints, coordinates, group_axes
from flexgait.estimation.kernel.springs import bend
from flexgait.estimation.kernel.state import EstimatorState
from flexgait.gait.curves import ramped
from flexgait.gait.posture import shift_blend
from flexgait.gait.reference import FootReference, Reference, planned_support

_LOSE_S, _REGAIN_S = 0.1, 0.5  # in which a joint goes over to its encoder, and back to its IMUs


@inline
def aim_stack(
    state: ControlState, stack: TaskStack, reference: Reference, feet: Records[FootReference]
) -> None:
    aim_body(stack.body[0], reference, feet, state.posture[0].freedom * state.balance[0].com_shift)
    for index, correction in enumerate(state.corrections):
        aim_foot(stack.feet[index], feet[index], correction, state.blend[0].compensation)


@inline
def _planned_cop(state: ControlState, foot: FootReference) -> Vec:
    return foot.position + state.reference[0].cop - planned_support(state.feet)[0]


@inline
def _planned_lean(reference: Reference) -> Vec:
    """The floor's horizontal force, per newton of load."""
    return (reference.omega**2 / GRAVITY) * level(reference.com - reference.cop)


@inline
def _ground_torque(state: ControlState, index: int) -> float:
    """What a joint must give against its foot's planned share of the load."""
    body, foot = state.stack.bodies[index + 1], state.feet[state.joints[index].foot]
    cop, push = _planned_cop(state, foot), UP + state.blend[0].walking * _planned_lean(state.reference[0])
    load = foot.share * state.stack.joints[0].subtree_mass
    return GRAVITY * load * dot(body.axis, cross(body.position - cop, push))


@inline
def _plan_sags(state: ControlState) -> None:
    """What the springs add to each joint under the planned loads. Measured ones would feed back."""
    stack, estimator, lean = state.stack, state.estimator, _planned_lean(state.reference[0])
    state.sags[:] = 0.0
    for index, flexibility in enumerate(estimator.flexibilities):
        group, body = estimator.groups[index], stack.bodies[flexibility.body]
        if group.third == VIRTUAL:
            continue
        foot = state.feet[state.joints[flexibility.body - 1].foot]
        push = foot.share * estimator.estimate[0].carried * (UP + lean)
        moment = cross(_planned_cop(state, foot) - body.position, push)
        moment -= GRAVITY * cross(moment_about_joint(stack, flexibility.body), UP)
        bent = rotate(body.joint_rotation, bend(flexibility, unrotate(body.joint_rotation, moment)))
        first, second, third = group_axes(group, stack.bodies)
        add_to_joints(group, coordinates(first, second, third, bent), state.sags)


@inline
def _is_measured(estimator: EstimatorState, body: int) -> bool:
    """Whether sound sensors give the bending that counts in a joint's link angle."""
    measured = True
    for index, group in enumerate(estimator.groups):
        if body in (group.first, group.second, group.third):
            measured &= estimator.flexibilities[index].measured
    return measured


@inline
def _measure_errors(state: ControlState, index: int, dt: float) -> None:
    """A joint whose bending is no longer measured goes over to its encoder, and the planned bending."""
    estimator, joint = state.estimator, state.joints[index]
    measured = estimator.estimate[0].whole or _is_measured(estimator, index + 1)
    if joint.link_share < 1.0 or not measured:
        joint.link_share = ramped(joint.link_share, measured, dt / (_REGAIN_S if measured else _LOSE_S))
    joint.motor_error = joint.target - estimator.angles[index]
    joint.motor_rate_error = joint.target_rate - estimator.speeds[index]
    sag = estimator.link_angles[index] - estimator.angles[index]
    joint.link_error = joint.motor_error - sag - (1.0 - joint.link_share) * (state.sags[index] - sag)
    joint.link_rate_error = (
        joint.link_share * (joint.target_rate - state.link_rates[index]) if measured else 0.0
    )


@inline
def drive_joints(state: ControlState, usable: bool, dt: float) -> None:
    """Through a sample that is of no use, each joint is taken to keep its error."""
    estimator, blend = state.estimator, state.blend[0]
    measure_link_rates(estimator, state.link_rates)
    blind = not estimator.estimate[0].whole
    for joint in state.joints:
        blind |= joint.link_share < 1.0
    if blind and blend.compensation > 0.0:
        _plan_sags(state)
    feedforward = max(state.gains.stand[0].feedforward, shift_blend(state.paths[1]))
    feedforward *= blend.compensation * (1.0 - blend.walking)
    feedforward = max(feedforward, blend.carrying * state.posture[0].freedom)
    for index, joint in enumerate(state.joints):
        target = state.stack.angles[index] + state.stack.offsets[index]
        joint.target, joint.target_rate = target, (target - joint.target) / dt
        if usable:
            _measure_errors(state, index, dt)
        else:
            joint.motor_rate_error = joint.link_rate_error = 0.0
        moment, guide = moment_about_joint(state.stack, index + 1), state.exercise.guides[joint.foot]
        joint.weight = GRAVITY * dot(state.stack.bodies[index + 1].axis, cross(moment, UP))
        joint.feedforward = guide.carrying * joint.weight + guide.pushing * joint.direction
        if feedforward > 0.0:
            uncarried = (1.0 - guide.carrying) * joint.weight
            joint.feedforward += feedforward * (uncarried + _ground_torque(state, index))
        drive_joint(joint, state.gains, blend, state.corrections[joint.foot].swing_blend, dt)


@inline
def hold_still(state: ControlState) -> None:
    """After a fall: stop where the joints are, on the rigid PID, rather than step on."""
    for index, joint in enumerate(state.joints):
        joint.target = state.stack.angles[index] = state.estimator.angles[index]
        state.stack.offsets[index] = joint.rigid_integral = joint.tangent = 0.0
    for guide in state.exercise.guides:
        guide.carrying = guide.pushing = 0.0
    state.blend[0].compensation = state.blend[0].carrying = 0.0
