"""The two-stage tilt observer of Benallegue et al. (2020), with its moving anchor point.

In the sensor's frame, with v the velocity that the kinematics give (their 17):

    velocity'  = -gyro x velocity - g free_tilt + accel + alpha1 (v - velocity)
    free_tilt' = -gyro x free_tilt - alpha2 / g (v - velocity)
    tilt'      = -(gyro - gamma tilt x free_tilt) x tilt

The first stage is linear, with the poles of s^2 + alpha1 s + alpha2, and `free_tilt` may pass through the
sphere. The second follows it on the sphere. On a robot with flexibilities, v comes through the cascade.
"""

from flexgait.compiled.jit import inline
from flexgait.compiled.records import Records
from flexgait.compiled.rotations import exp, rotate, unrotate
from flexgait.compiled.vectors import GRAVITY, UP, Vec, cross
from flexgait.estimation.kernel.cascade import kinematic_velocity, twist_of
from flexgait.estimation.kernel.stance import UNLOADED
from flexgait.estimation.kernel.state import EstimatorState, ImuState, world_velocity
from flexgait.model.kinematics import point_of, velocity_at


class TwoStageGains:
    alpha1: float
    alpha2: float
    gamma: float
    twist_leak: float


class FirstStage:
    """Of one IMU, in its frame."""

    velocity: Vec
    free_tilt: Vec
    last_gyro: Vec
    last_accel: Vec


@inline
def move_anchor(state: EstimatorState) -> None:
    """Shift the anchor from the stance foot towards the other, by that foot's share of the load (12).

    The parts were placed with the stance foot still. Now the load-weighted mean of both feet is.
    """
    estimate = state.estimate[0]
    stance, other = state.feet[estimate.stance], state.feet[1 - estimate.stance]
    if other.load > UNLOADED * estimate.weight:
        body = state.bodies[other.body]
        cop = point_of(body, (1.0 / other.load) * other.moment)
        velocity = world_velocity(state.parts[other.part], cop, velocity_at(body, cop))
        share = other.load / (other.load + max(stance.load, 0.0))
        for part in state.parts:
            part.velocity -= share * velocity


@inline
def _advance_first_stage(
    stage: FirstStage, imu: ImuState, measured: Vec, gains: TwoStageGains, dt: float
) -> None:
    """Integrate by the trapezoid rule. The correction is implicit, so that any gain is stable."""
    turn = exp(-0.5 * dt * (stage.last_gyro + imu.gyro))
    halfway = rotate(turn, stage.velocity + 0.5 * dt * (stage.last_accel - GRAVITY * stage.free_tilt))
    stage.free_tilt = rotate(turn, stage.free_tilt)
    stage.velocity = halfway + 0.5 * dt * (imu.accel - GRAVITY * stage.free_tilt)
    pull = dt * (gains.alpha1 + dt * gains.alpha2)
    error = (1.0 / (1.0 + pull)) * (measured - stage.velocity)
    stage.velocity += pull * error
    stage.free_tilt -= gains.alpha2 / GRAVITY * dt * error


@inline
def correct_two_stage(
    state: EstimatorState, stages: Records[FirstStage], gains: TwoStageGains, dt: float, continues: bool
) -> None:
    leak = min(gains.twist_leak * dt, 1.0) if state.estimate[0].calibrated else 1.0
    for index, imu in enumerate(state.imus):
        stage, measured = stages[index], unrotate(imu.attitude, kinematic_velocity(state, imu))
        if continues and state.estimate[0].age > dt:  # the first sample may not show the joints' speeds
            _advance_first_stage(stage, imu, measured, gains, dt)
            turn = exp(-min(gains.gamma * dt, 1.0) * cross(imu.tilt, stage.free_tilt))
            imu.attitude = exp(-leak * twist_of(state, imu) * UP) * imu.attitude * turn
        else:
            stage.velocity, stage.free_tilt = measured, imu.tilt
        stage.last_gyro, stage.last_accel = imu.gyro, imu.accel
