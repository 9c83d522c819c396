"""The two joint controllers: the rigid PID, and the flexibility compensation of Vigne (2021, 4.13).

With target r, motor angle m and estimated link angle q, compensation is

    torque = k_motor (r - m) + kd_motor (r - m)'
           + k_link (r - q) + kd_link (r - q)' + ki_link integral(r - q).

A leg has one integrator for stance and one for swing. Integrators hold torques, so gains can change under
them. The torque sent is a blend of both controllers, which makes switching bumpless.
"""

import math

from flexgait.compiled.jit import inline
from flexgait.compiled.records import Records, fill, records
from flexgait.compiled.vectors import clamp
from flexgait.control.gains import FIRST_ANKLE_ROLE, Gains, JointGains, RigidGains
from flexgait.model.legs import find_legs
from flexgait.model.robot import Robot


class Joint:
    role: int
    foot: int
    effort: float

    target: float
    target_rate: float
    motor_error: float
    motor_rate_error: float
    link_error: float
    link_rate_error: float
    link_share: float  # of the estimated bending that the link's error counts: it falls without an IMU
    feedforward: float
    weight: float  # the torque that carries the leg below it
    tangent: float  # of the swing leg's path, rad/s at the nominal pace
    direction: float  # its part of the hip and knee's unit vector along that path
    impedance: float  # the torque that 1 rad/s more of target speed brings in a tick

    rigid_integral: float
    stance_integral: float
    swing_integral: float
    demand: float
    torque: float  # the demand, within the motor's limit


class Blend:
    """Each goes from 0 to 1 by a ramp, but the first is fixed."""

    carrying: float  # the share of the planned load that is fed forward, which soft gains need
    engaged: float  # the stabiliser
    compensation: float
    walking: float


def joint_records(robot: Robot) -> Records[Joint]:
    joints = records(Joint, len(robot.joints))
    for index, leg in enumerate(find_legs(robot)):
        for role, body in enumerate(leg.bodies.values()):
            fill(joints[body - 1], role=role, foot=index, link_share=1.0, effort=robot.bodies[body].effort)
    return joints


@inline
def _integrated(joint: Joint, integral: float, change: float) -> float:
    """An integrator stops while it would drive a saturated motor further."""
    if change * (joint.demand - joint.torque) > 0.0:
        return integral
    return clamp(integral + change, -joint.effort, joint.effort)


@inline
def _rigid_torque(joint: Joint, gains: RigidGains, share: float, dt: float) -> float:
    change = share * dt * gains.ki_motor * joint.motor_error
    joint.rigid_integral = _integrated(joint, joint.rigid_integral, change) if share > 0.0 else 0.0
    return gains.k_motor * joint.motor_error + gains.kd_motor * joint.motor_rate_error + joint.rigid_integral


@inline
def _feedback(joint: Joint, gains: JointGains) -> float:
    on_motor = gains.k_motor * joint.motor_error + gains.kd_motor * joint.motor_rate_error
    return on_motor + gains.k_link * joint.link_error + gains.kd_link * joint.link_rate_error


@inline
def _impedance(gains: JointGains, dt: float) -> float:
    return gains.kd_motor + gains.kd_link + dt * (gains.k_motor + gains.k_link)


@inline
def _compensated_torque(joint: Joint, gains: Gains, blend: Blend, swing: float, dt: float) -> float:
    on_stance, on_stand = gains.walking[joint.role], gains.standing[joint.role]
    on_swing = gains.swing[joint.role - FIRST_ANKLE_ROLE] if joint.role >= FIRST_ANKLE_ROLE else on_stance
    standing = 1.0 - blend.walking
    in_swing, in_stance = blend.walking * swing, blend.walking * (1.0 - swing)

    error = blend.compensation * dt * joint.link_error
    kept = 1.0 - dt * standing * gains.stand[0].leak if blend.compensation > 0.0 else 0.0
    stance_change = (in_stance * on_stance.ki_link + standing * on_stand.ki_link) * error
    joint.stance_integral = kept * _integrated(joint, joint.stance_integral, stance_change)
    swing_change = in_swing * on_swing.ki_link * error
    joint.swing_integral = kept * _integrated(joint, joint.swing_integral, swing_change)

    joint.impedance = (
        in_stance * _impedance(on_stance, dt)
        + in_swing * _impedance(on_swing, dt)
        + standing * _impedance(on_stand, dt)
    )
    walking = in_stance * _feedback(joint, on_stance) + in_swing * _feedback(joint, on_swing)
    integral = (1.0 - swing) * joint.stance_integral + swing * joint.swing_integral
    return walking + standing * _feedback(joint, on_stand) + integral


@inline
def drive_joint(joint: Joint, gains: Gains, blend: Blend, swing: float, dt: float) -> None:
    """Set the torque from the errors. `swing` goes from 0 on a loaded leg to 1 on a free one."""
    on_rigid = gains.rigid[joint.role]
    rigid = _rigid_torque(joint, on_rigid, 1.0 - blend.compensation, dt)
    compensated = _compensated_torque(joint, gains, blend, swing, dt)
    rigid_impedance = on_rigid.kd_motor + dt * on_rigid.k_motor
    joint.impedance += (1.0 - blend.compensation) * (rigid_impedance - joint.impedance)
    joint.demand = rigid + blend.compensation * (compensated - rigid) + joint.feedforward
    if math.isfinite(joint.demand):
        joint.torque = clamp(joint.demand, -joint.effort, joint.effort)
