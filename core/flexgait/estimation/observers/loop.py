"""The one compiled loop of every observer but the cascade. They differ only in how they turn the parts."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from flexgait.compiled.jit import inline, kernel
from flexgait.compiled.records import Records, records
from flexgait.compiled.rotations import between, exp, inverse, rotate, tilt_of
from flexgait.compiled.vectors import UP, read_vec
from flexgait.estimation.kernel.cascade import orient_parts, place_parts, predict_attitudes, twist_of
from flexgait.estimation.kernel.fallback import reckon_joints, stand_in
from flexgait.estimation.kernel.intake import take_in
from flexgait.estimation.kernel.results import write_result
from flexgait.estimation.kernel.state import EstimatorState
from flexgait.estimation.kernel.tick import LONGEST_STEP, begin_step, finish_step
from flexgait.estimation.observers.batch import Batch, PartMotion, read_row
from flexgait.estimation.observers.static import StaticGains, correct_static
from flexgait.estimation.observers.two_stage import FirstStage, TwoStageGains, correct_two_stage, move_anchor
from flexgait.table import Floats

RIGID, GIVEN_MOTIONS, SMOOTHED, GIVEN_TILTS, STATIC, TWO_STAGE = range(6)


class Method(NamedTuple):
    """How to turn the parts. Each kind reads its own fields, and leaves the others empty."""

    kind: int
    motions: Records[PartMotion] = records(PartMotion, 0)  # sets of one for each part
    motion_of_row: NDArray[np.intp] = np.empty(0, np.intp)  # which set
    tilts: Floats = np.empty((0, 0))  # for each row, x, y and z by IMU
    static_gains: Records[StaticGains] = records(StaticGains, 0)
    two_stage_gains: Records[TwoStageGains] = records(TwoStageGains, 0)
    first_stages: Records[FirstStage] = records(FirstStage, 0)


@inline
def _stand_rigid(state: EstimatorState) -> None:
    foot = state.feet[state.estimate[0].stance]
    body = state.bodies[foot.body]
    for part in state.parts:
        part.rotation = inverse(body.rotation * foot.contact)
        part.spin = -rotate(part.rotation, body.spin)


@inline
def _follow_motions(state: EstimatorState, motions: Records[PartMotion], which: int) -> None:
    """Carry the motions on to the present. Unknown or stale ones change nothing."""
    for index, part in enumerate(state.parts):
        motion = motions[which * len(state.parts) + index]
        elapsed = state.estimate[0].time - motion.time
        if -1e-6 <= elapsed <= LONGEST_STEP:
            part.rotation, part.spin = exp(elapsed * motion.spin) * motion.rotation, motion.spin


@inline
def _tilt_with_parts(state: EstimatorState) -> None:
    for imu in state.imus:
        imu.tilt = tilt_of(state.parts[imu.part].rotation * state.bodies[imu.body].rotation * imu.mount)


@inline
def _follow_tilts(state: EstimatorState, tilts: Floats) -> None:
    for index, imu in enumerate(state.imus):
        if imu.read:
            imu.attitude = imu.attitude * between(read_vec(tilts, 3 * index), tilt_of(imu.attitude))


@inline
def _untwist(state: EstimatorState) -> None:
    """Where only tilts are known, no part twists against another (Vigne 2021, 3.18)."""
    for imu in state.imus:
        imu.attitude = exp(-twist_of(state, imu) * UP) * imu.attitude


@inline
def _observe(state: EstimatorState, method: Method, row: int) -> None:
    step, whole = begin_step(state), state.estimate[0].whole
    if method.kind <= SMOOTHED:
        _stand_rigid(state)
        if method.kind != RIGID:
            _follow_motions(state, method.motions, method.motion_of_row[row])
        _tilt_with_parts(state)
    else:
        if step.continues:
            predict_attitudes(state, step.dt)
        if method.kind == GIVEN_TILTS:
            _follow_tilts(state, method.tilts[row])
        orient_parts(state)
        if not whole:
            stand_in(state, step.dt, step.continues)
    place_parts(state)
    if method.kind in (STATIC, GIVEN_TILTS):
        _untwist(state)
    if method.kind == STATIC and step.continues:
        correct_static(state, method.static_gains[0], step.dt)
    elif method.kind == TWO_STAGE:
        move_anchor(state)
        correct_two_stage(state, method.first_stages, method.two_stage_gains[0], step.dt, step.continues)
    finish_step(state, step)
    if step.continues and not whole:
        reckon_joints(state, step.dt)


@inline
def _bears_gaps(state: EstimatorState, kind: int) -> bool:
    """Motions that are given hold for the encoders' angles only, and a filter's for whole samples only."""
    joints_known = True
    for encoder in state.encoders:
        joints_known &= encoder.sound
    return kind > SMOOTHED or (kind != GIVEN_MOTIONS and joints_known)


@kernel
def run_method(state: EstimatorState, batch: Batch, method: Method) -> None:
    for row in range(len(batch.log)):
        read_row(state, batch, row)
        usable = take_in(state) and (state.estimate[0].whole or _bears_gaps(state, method.kind))
        if usable:
            _observe(state, method, row)
        write_result(state, usable, batch.results[row])
