"""Which sensors of a sample are used: those that give numbers, unless their health speaks against them."""

import math

from flexgait.compiled.jit import inline
from flexgait.compiled.vectors import ZERO
from flexgait.estimation.kernel.state import EstimatorState
from flexgait.health.conditions import Condition
from flexgait.table import Floats

ABSURD = 1e6  # no sensor reads this much in SI units


@inline
def all_sane(values: Floats) -> bool:
    sane = True
    for value in values:
        sane &= abs(value) < ABSURD
    return sane


@inline
def is_whole(state: EstimatorState) -> bool:
    """Whether the sample has a time, and every sensor in it is sound."""
    sensors, judged_sound = state.sensors, True
    for code in sensors.health[: len(sensors.health) - len(state.encoders)]:
        judged_sound &= not abs(code) > 0.0
    measured = all_sane(sensors.q) and all_sane(sensors.gyro) and all_sane(sensors.accel)
    return judged_sound and measured and all_sane(sensors.force) and math.isfinite(sensors.time[0])


@inline
def _condition(state: EstimatorState, sensor: int, sane: bool) -> int:
    """Without a verdict, a value that is missing is taken for a short gap."""
    code = state.sensors.health[sensor]
    condition = int(code) if abs(code) < ABSURD else Condition.SOUND.value
    if not sane and condition <= Condition.SOUND:
        condition = Condition.BRIDGED.value
    state.estimate[0].marked |= not sane or condition >= Condition.MISSING
    state.estimate[0].passing &= condition in (Condition.SOUND.value, Condition.BRIDGED.value)
    return condition


@inline
def _sort_imus(state: EstimatorState) -> None:
    for part in state.parts:
        part.seen = False
    for index, imu in enumerate(state.imus):
        gyro, accel = (
            state.sensors.gyro[3 * index : 3 * index + 3],
            state.sensors.accel[3 * index : 3 * index + 3],
        )
        condition, part = _condition(state, index, all_sane(gyro) and all_sane(accel)), state.parts[imu.part]
        imu.sound, imu.read = condition == Condition.SOUND, condition <= Condition.SOUND
        imu.leads = imu.sound and not part.seen
        part.seen |= imu.sound


@inline
def _sort_cells(state: EstimatorState) -> None:
    for foot in state.feet:
        foot.shift, foot.weighed = ZERO if foot.weighed else foot.shift, True
    for index, pad in enumerate(state.pads):
        sane = abs(state.sensors.force[index]) < ABSURD
        pad.sound = _condition(state, len(state.imus) + index, sane) == Condition.SOUND
        state.feet[pad.foot].weighed &= pad.sound


@inline
def _sort_encoders(state: EstimatorState) -> bool:
    """Tell which flexibilities are still measured, and whether any encoder is left."""
    first, spoilt, any_left = len(state.imus) + len(state.pads), 0, False
    for index, encoder in enumerate(state.encoders):
        encoder.sound = (
            _condition(state, first + index, abs(state.sensors.q[index]) < ABSURD) == Condition.SOUND
        )
        spoilt |= 0 if encoder.sound else encoder.spans
        any_left |= encoder.sound
    for index, flexibility in enumerate(state.flexibilities):
        seen = state.parts[flexibility.parent].seen and state.parts[index + 1].seen
        flexibility.measured = seen and not (spoilt >> index) & 1
        flexibility.modelled &= not flexibility.measured
    return any_left


@inline
def take_in(state: EstimatorState) -> bool:
    """Mark each sensor. False if the sample is of no use at all: it has no time, or not one encoder."""
    estimate, whole = state.estimate[0], is_whole(state)
    if whole and estimate.whole:
        return True
    estimate.whole, estimate.passing, estimate.marked = whole, True, False
    _sort_imus(state)
    _sort_cells(state)
    return _sort_encoders(state) and math.isfinite(state.sensors.time[0])
