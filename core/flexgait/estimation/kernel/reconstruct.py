"""From the placed parts to what people look at: deformations, feet, toe, CoP, CoM and DCM."""

import math

from flexgait.compiled.jit import inline
from flexgait.compiled.rotations import (
    Quat,
    about,
    heading_of,
    inverse,
    log,
    roll_and_pitch,
    rotate,
    tilt_of,
    unrotate,
    wrap,
)
from flexgait.compiled.vectors import FORWARD, GRAVITY, LEFT, UP, ZERO, Vec, clamp, cross, dot, level
from flexgait.estimation.kernel.projection import project
from flexgait.estimation.kernel.state import EstimatorState, FootState, to_world, world_velocity
from flexgait.model.kinematics import BodyState, point_of, pose_bodies, velocity_at

_AIRBORNE = 0.05  # of the weight: under it there is no centre of pressure
_LOWEST_COM = 0.05  # m: keeps the pendulum's rate finite after a fall


@inline
def measure_deformations(state: EstimatorState) -> None:
    for index in range(len(state.link_angles)):
        state.link_angles[index] = state.angles[index]
    for index, flexibility in enumerate(state.flexibilities):
        body = state.bodies[flexibility.body]
        parent, child = state.parts[state.bodies[body.parent].part], state.parts[body.part]
        angle = log(inverse(parent.rotation) * child.rotation)
        flexibility.angle = unrotate(body.joint_rotation, angle)
        carried = state.bodies[body.parent].spin  # what the joints above add, on either side
        spin = child.spin - parent.spin + rotate(child.rotation, carried) - rotate(parent.rotation, carried)
        flexibility.rate = unrotate(parent.rotation * body.joint_rotation, spin)
        project(state.groups[index], state.bodies, angle, state.link_angles)


@inline
def _contact_to_world(state: EstimatorState, foot: FootState) -> Quat:
    return state.parts[foot.part].rotation * state.bodies[foot.body].rotation * foot.contact


@inline
def locate_feet(state: EstimatorState) -> None:
    estimate = state.estimate[0]
    estimate.world_heading = heading_of(_contact_to_world(state, state.feet[estimate.stance]))
    estimate.world_to_local = about(UP, -estimate.world_heading)
    for index, foot in enumerate(state.feet):
        sole = to_world(state.parts[foot.part], point_of(state.bodies[foot.body], foot.sole))
        foot.position = rotate(estimate.world_to_local, sole)
        foot.rotation = estimate.world_to_local * _contact_to_world(state, foot)
        foot.heading = 0.0 if index == estimate.stance else heading_of(foot.rotation)


@inline
def _rigid_toe(stance: FootState, stance_body: BodyState, swing: FootState, swing_body: BodyState) -> Vec:
    reach = point_of(swing_body, swing.toe) - point_of(stance_body, stance.sole)
    return unrotate(stance_body.rotation * stance.contact, reach)


@inline
def locate_toe(state: EstimatorState) -> None:
    estimate = state.estimate[0]
    stance, swing = state.feet[estimate.stance], state.feet[1 - estimate.stance]
    body_to_local = swing.rotation * inverse(swing.contact)
    estimate.toe = swing.position + rotate(body_to_local, swing.toe - swing.sole)
    estimate.toe_rigid = _rigid_toe(stance, state.bodies[stance.body], swing, state.bodies[swing.body])
    lowest, up = math.inf, tilt_of(body_to_local)
    for corner in state.corners:
        if corner.foot != estimate.stance:
            lowest = min(lowest, dot(up, corner.position - swing.sole))
    estimate.clearance = swing.position.z + lowest


@inline
def _presumed_pitch(state: EstimatorState) -> float:
    """The stance foot's wanted pitch, where a log does not give it.

    A foot that stands alone is taken as flat. On two feet, `qref` tells only how one is pitched against the
    other. That is shared between them as the real feet share it.
    """
    estimate, wanted = state.estimate[0], state.wanted_bodies
    stance, other = state.feet[estimate.stance], state.feet[1 - estimate.stance]
    if other.load < _AIRBORNE * estimate.weight:
        return 0.0
    other_to_root = wanted[other.body].rotation * other.contact
    whole = roll_and_pitch(inverse(other_to_root) * wanted[stance.body].rotation * stance.contact).y
    return clamp(roll_and_pitch(stance.rotation).y, min(whole, 0.0), max(whole, 0.0))


@inline
def compare_toe(state: EstimatorState) -> None:
    """The toe against where the gait wants it: the legs at `qref`, on a stance foot tilted by `tiltref`."""
    estimate, wanted = state.estimate[0], state.wanted_bodies
    stance, swing = state.feet[estimate.stance], state.feet[1 - estimate.stance]
    pose_bodies(wanted, state.sensors.qref)
    roll, pitch = state.sensors.tiltref[2 * estimate.stance], state.sensors.tiltref[2 * estimate.stance + 1]
    tilt = about(LEFT, pitch if math.isfinite(pitch) else _presumed_pitch(state))
    if math.isfinite(roll):
        tilt = tilt * about(FORWARD, roll)
    reach = _rigid_toe(stance, wanted[stance.body], swing, wanted[swing.body])
    estimate.toe_error = estimate.toe - rotate(tilt, reach)
    for index, foot in enumerate(state.feet):
        foot.wanted_pitch = state.sensors.tiltref[2 * index + 1]
    estimate.toe_excess = estimate.toe.z - reach.z


@inline
def locate_cop(state: EstimatorState) -> None:
    estimate = state.estimate[0]
    moment, load = ZERO, 0.0
    for foot in state.feet:
        about_sole = foot.moment - foot.load * foot.sole
        moment += foot.load * foot.position + rotate(foot.rotation * inverse(foot.contact), about_sole)
        load += foot.load
    estimate.supported = load > _AIRBORNE * estimate.weight
    if estimate.supported:
        estimate.cop = (1.0 / load) * moment


@inline
def locate_com(state: EstimatorState) -> None:
    """The centre of mass, and the divergent component of motion c + c' / sqrt(g / height)."""
    for part in state.parts:
        part.mass_moment, part.momentum = ZERO, ZERO
    for body in state.bodies:
        part, com = state.parts[body.part], point_of(body, body.local_com)
        part.mass_moment += body.mass * com
        part.momentum += body.mass * velocity_at(body, com)
    mass_moment, momentum = ZERO, ZERO
    for part in state.parts:
        turned = rotate(part.rotation, part.mass_moment)
        mass_moment += part.mass * part.position + turned
        carried = part.mass * part.velocity + cross(part.spin, turned)
        momentum += carried + rotate(part.rotation, part.momentum)
    estimate = state.estimate[0]
    estimate.com = rotate(estimate.world_to_local, (GRAVITY / estimate.weight) * mass_moment)
    estimate.com_velocity = rotate(estimate.world_to_local, (GRAVITY / estimate.weight) * momentum)
    time_constant = math.sqrt(max(estimate.com.z, _LOWEST_COM) / GRAVITY)
    estimate.dcm = level(estimate.com + time_constant * estimate.com_velocity)


@inline
def advance_odometry(state: EstimatorState, last_stance: int, last_heading: float, dt: float) -> None:
    """Follow the local frame through the world. It turns with the gyros only if their bias is known."""
    estimate, last_foot = state.estimate[0], state.feet[last_stance]
    if estimate.calibrated:
        estimate.odometry_yaw += wrap(estimate.world_heading + last_foot.heading - last_heading)
    estimate.odometry_yaw -= last_foot.heading
    body = state.bodies[last_foot.body]
    sole = point_of(body, last_foot.sole)
    rolled = dt * world_velocity(state.parts[last_foot.part], sole, velocity_at(body, sole))
    moved = rotate(estimate.world_to_local, rolled) - last_foot.position
    estimate.odometry += rotate(about(UP, estimate.odometry_yaw), moved)
