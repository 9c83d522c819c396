"""Running measures of how well control is going: vibration, saturation, and whether the robot has fallen."""

import math

from flexgait.compiled.jit import inline
from flexgait.compiled.records import Records
from flexgait.compiled.rotations import tilt_of
from flexgait.compiled.vectors import dot, norm
from flexgait.control.joints import Joint
from flexgait.control.stabilizer import Balance
from flexgait.control.tasks import TaskStack
from flexgait.estimation.kernel.state import EstimatorState

VIBRATION_HZ = 12.0
_WINDOW = 0.25  # s: the time constant of both running means
_FALL_TILT = 0.35  # rad from the wanted tilt of the back
_FALL_HEIGHT = 0.7  # of the CoM's planned height
_FALL_DCM_ERROR = 0.4  # m
_FALL_S = 0.02  # for so long, since a sensor that has just gone wrong can show any of them
_MOST_BENDING = 0.2  # rad
_FALL_LOAD, _UNLOADED_S = 0.3, 0.5  # of the weight: on so little the robot does not stand


class HighPass:
    """A second-order Butterworth filter of one motor's demand, in state-variable form."""

    low: float
    band: float
    mean_square: float
    saturated: float  # share of the time


class Health:
    vibration: float  # N.m rms above VIBRATION_HZ, on the worst joint
    saturation: float  # share of the time at the torque limit, on the worst joint
    dcm_error: float  # m
    impaired: bool  # a sensor or a motor has failed, or the robot has fallen
    unloaded_for: float  # s
    falling_for: float
    fell: bool


@inline
def _high_pass(state: HighPass, value: float, dt: float) -> float:
    g = math.pi * VIBRATION_HZ * dt
    high = (value - (math.sqrt(2.0) + g) * state.band - state.low) / (1.0 + g * (math.sqrt(2.0) + g))
    band = state.band + g * high
    state.band, state.low = band + g * high, state.low + 2.0 * g * band
    return high


@inline
def watch_motors(health: Health, filters: Records[HighPass], joints: Records[Joint], dt: float) -> None:
    worst_square, health.saturation = 0.0, 0.0
    for index, joint in enumerate(joints):
        state = filters[index]
        state.mean_square += dt / _WINDOW * (_high_pass(state, joint.demand, dt) ** 2 - state.mean_square)
        state.saturated += dt / _WINDOW * ((joint.demand != joint.torque) - state.saturated)
        worst_square = max(worst_square, state.mean_square)
        health.saturation = max(health.saturation, state.saturated)
    health.vibration = math.sqrt(worst_square)


@inline
def watch_balance(
    health: Health,
    balance: Balance,
    estimator: EstimatorState,
    stack: TaskStack,
    com_height: float,
    seated: bool,
    dt: float,
) -> None:
    """The load shows a fall where the IMUs or the encoders no longer can."""
    estimate, health.dcm_error = estimator.estimate[0], norm(balance.dcm_error)
    up = tilt_of(estimator.parts[0].rotation)
    tipped = dot(up, tilt_of(stack.bodies[0].rotation)) < math.cos(_FALL_TILT)
    sunk = estimate.com.z < _FALL_HEIGHT * com_height
    falling = tipped or sunk or health.dcm_error > balance.size * _FALL_DCM_ERROR
    if falling and not estimate.calibrated:  # before the first check, an IMU may still be upside down
        for flexibility in estimator.flexibilities:
            falling &= norm(flexibility.angle) < _MOST_BENDING
    health.falling_for = health.falling_for + dt if falling else 0.0
    unloaded = estimator.feet[0].load + estimator.feet[1].load < _FALL_LOAD * estimate.weight
    health.unloaded_for = health.unloaded_for + dt if unloaded and health.impaired and not seated else 0.0
    health.fell |= health.falling_for > _FALL_S or health.unloaded_for > _UNLOADED_S
