"""A failed sensor is still followed, beside what stands in for it.

The steps of the stop may show that it is late or reversed, which no standing still can show to be over. At
rest it may show that it agrees with the others again.
"""

from flexgait.compiled.jit import inline
from flexgait.compiled.rotations import rotate
from flexgait.compiled.vectors import GRAVITY, ZERO, Vec, dot, mix, norm, read_vec
from flexgait.control.watch.readings import LONGEST_LEARNT
from flexgait.control.watch.state import (
    BIASED,
    LATE,
    REVERSED,
    SOUND,
    UNLOADED_CELL,
    Verdict,
    Watch,
    cell_channel,
)
from flexgait.estimation.kernel.state import EstimatorState

_REST_FILTER, _CELL_FILTER, _MEMORY, _FOLLOWED_S = 0.3, 0.1, 2.0, 1.5  # s
_REST_TURN, _REST_PUSH = 0.015, 0.35  # rad/s, m/s^2
_LEAST_MISFIT, _LEAST_MIRRORED_TURN = 0.004, 0.1  # rad/s rms
_MIRRORED = 0.6  # of the true rate, the other way
_LEAST_DELAY, _LAG_CORRELATION = 0.008, 0.3  # s; the second is squared


@inline
def _is_late(verdict: Verdict, misfit_square: float, rate_square: float, product: float, dt: float) -> bool:
    """A late sensor errs by its delay times the rate of its signal, the other way.

    Misfit and signal must have passed the same filter, and the signal be the mean of the two that misfit.
    """
    share = dt / (_MEMORY + dt)
    verdict.misfit_square += share * (misfit_square - verdict.misfit_square)
    verdict.rate_square += share * (rate_square - verdict.rate_square)
    verdict.product += share * (product - verdict.product)
    least = _LAG_CORRELATION * verdict.misfit_square * verdict.rate_square
    return verdict.product < -_LEAST_DELAY * verdict.rate_square and verdict.product**2 > least


@inline
def _rename(verdict: Verdict, kind: int) -> None:
    if verdict.failure in (BIASED, LATE) and verdict.failed_for > _FOLLOWED_S:
        verdict.failure, verdict.lasting = kind, True


@inline
def _follow_imu(watch: Watch, state: EstimatorState, index: int, dt: float) -> None:
    """The estimator carries it along with its part, so `imu.gyro` and `imu.tilt` are what it should feel."""
    imu, seen, verdict = state.imus[index], watch.imus[index], watch.verdicts[index]
    if verdict.flaw != SOUND:
        seen.mean_turn, seen.mean_push = ZERO, ZERO
        return
    gyro = rotate(imu.alignment, read_vec(state.sensors.gyro, 3 * index)) - imu.gyro_bias
    accel, spin = rotate(imu.alignment, read_vec(state.sensors.accel, 3 * index)), imu.gyro
    if verdict.failed_for <= dt:
        seen.mean_turn, seen.mean_spin = ZERO, 0.5 * (gyro + spin)
    seen.mean_turn = mix(seen.mean_turn, gyro - spin, dt / (_REST_FILTER + dt))
    seen.mean_push = mix(seen.mean_push, accel - GRAVITY * imu.tilt, dt / (_REST_FILTER + dt))
    verdict.agrees = norm(seen.mean_turn) < _REST_TURN and norm(seen.mean_push) < _REST_PUSH

    rate = (1.0 / (_REST_FILTER + dt)) * (0.5 * (gyro + spin) - seen.mean_spin)
    seen.mean_spin += dt * rate
    late = _is_late(
        verdict, dot(seen.mean_turn, seen.mean_turn), dot(rate, rate), dot(seen.mean_turn, rate), dt
    )
    if late and verdict.misfit_square > _LEAST_MISFIT**2:
        _rename(verdict, LATE)
    share = dt / (_MEMORY + dt)
    seen.mirrored = mix(seen.mirrored, Vec(gyro.x * spin.x, gyro.y * spin.y, gyro.z * spin.z), share)
    seen.turned = mix(seen.turned, Vec(spin.x**2, spin.y**2, spin.z**2), share)
    for axis in range(3):
        if (
            seen.turned[axis] > _LEAST_MIRRORED_TURN**2
            and seen.mirrored[axis] < -_MIRRORED * seen.turned[axis]
        ):
            _rename(verdict, REVERSED)


@inline
def _follow_cell(watch: Watch, state: EstimatorState, index: int, dt: float) -> None:
    cell, verdict = watch.cells[index], watch.verdicts[len(state.imus) + index]
    verdict.agrees = abs(watch.overview[0].surplus) < UNLOADED_CELL * state.estimate[0].weight
    verdict.agrees |= watch.overview[0].seated
    verdict.agrees &= cell_channel(watch, index).held < LONGEST_LEARNT
    both = cell.mean - 0.5 * cell.excess
    if verdict.failed_for <= dt:
        cell.slow_mean, cell.slow_excess = both, 0.0
    rate = (both - cell.slow_mean) / (_CELL_FILTER + dt)
    cell.slow_mean += dt * rate
    cell.slow_excess += dt / (_CELL_FILTER + dt) * (cell.excess - cell.slow_excess)
    if _is_late(verdict, cell.slow_excess**2, rate**2, cell.slow_excess * rate, dt):
        _rename(verdict, LATE)


@inline
def follow_failed(watch: Watch, state: EstimatorState, dt: float) -> None:
    """An encoder agrees whenever its reading is believed."""
    for index, verdict in enumerate(watch.verdicts):
        if verdict.failure == SOUND:
            continue
        verdict.failed_for, verdict.agrees = verdict.failed_for + dt, index >= len(state.imus)
        if index < len(state.imus):
            _follow_imu(watch, state, index, dt)
        elif index < len(state.imus) + len(state.pads):
            _follow_cell(watch, state, index - len(state.imus), dt)
