"""The flat-foot gait (Brunet 2023, 2.2), generated as it is walked.

The CoP moves from foot to foot by smoothsteps. The DCM is that CoP low-passed backwards in time, which has a
closed form, and the CoM is the DCM low-passed forwards.
"""

import math
from typing import NamedTuple

import numpy as np

from flexgait.compiled.jit import inline, kernel
from flexgait.compiled.records import Records, fill, records
from flexgait.compiled.rotations import about
from flexgait.compiled.vectors import UP, Vec, level, mix
from flexgait.gait.curves import anticipated_smoothstep, bump, minimum_jerk, smoothstep
from flexgait.gait.footsteps import FOREVER, QUEUE, GaitSettings, Step, Walk, foothold, plan_stand, replan
from flexgait.gait.reference import NO_FOOT, FootReference, Reference
from flexgait.gait.stature import Stature

_TRAVEL_START, _TRAVEL_END = 0.1, 0.9  # of the swing: the foot rises and lands vertically
_KNEE_BEND = 0.036  # of the leg's length: by this the pelvis is lower than on straight legs
_REACH_SHARE = 0.6  # of the step length: how far a foot gets from under its hip
_PELVIS_LAG = 0.3  # s, twice over, when the step length changes


class GaitState(NamedTuple):
    settings: Records[GaitSettings]
    walk: Records[Walk]
    steps: Records[Step]
    reference: Records[Reference]
    feet: Records[FootReference]


def gait_state(
    stature: Stature, settings: Records[GaitSettings], steps: int | None, start_s: float
) -> GaitState:
    """A robot that stands about the origin, to shift its weight at `start_s` and lift its right foot."""
    gait = GaitState(
        settings, records(Walk), records(Step, QUEUE), records(Reference), records(FootReference, 2)
    )
    width = np.array([0.0, stature.stance_width, 0.0])
    fill(gait.walk[0], start_time=start_s, steps_wanted=FOREVER if steps is None else steps)
    fill(gait.walk[0], first_foot=stature.stance_width < 0, stance_width=width, cop_ahead=stature.cop_ahead)
    fill(gait.walk[0], hip_height=stature.root_height, leg_length=stature.leg_length)
    fill(gait.steps[0], first_sole=-width / 2, second_sole=width / 2, end=-math.inf)
    fill(gait.reference[0], omega=stature.omega)
    _begin(gait)
    return gait


@kernel
def _begin(gait: GaitState) -> None:
    walk, settings, reference = gait.walk[0], gait.settings[0], gait.reference[0]
    plan_stand(walk, settings, gait.steps[0], gait.steps[0])
    gait.steps[0].end = 0.0
    for index in range(1, QUEUE):
        gait.steps[index].transfer_start = math.inf
    replan(walk, settings, gait.steps)
    reference.com = gait.steps[0].cop
    walk.pelvis_target = reference.pelvis_height = _pelvis_height(walk, settings)
    advance_gait(gait, 0.0)


@kernel
def stop_walking(gait: GaitState) -> None:
    """Close the feet with the first step that can still be changed."""
    gait.walk[0].steps_wanted = 0
    replan(gait.walk[0], gait.settings[0], gait.steps)


@inline
def _pelvis_height(walk: Walk, settings: GaitSettings) -> float:
    reach = _REACH_SHARE * settings.step_length
    lost = walk.leg_length - math.sqrt(walk.leg_length**2 - reach**2)
    return walk.hip_height - _KNEE_BEND * walk.leg_length - lost


@inline
def _shift_weight(gait: GaitState) -> None:
    time, reference, done = gait.walk[0].time, gait.reference[0], gait.steps[0]
    cop, dcm, share = done.cop, done.cop, done.share
    reference.walking = False
    for index in range(1, QUEUE):
        last, step = gait.steps[index - 1], gait.steps[index]
        s = (time - step.transfer_start) / step.transfer_time
        cop += smoothstep(s) * (step.cop - last.cop)
        dcm += anticipated_smoothstep(s, reference.omega * step.transfer_time) * (step.cop - last.cop)
        share += smoothstep(s) * (step.share - last.share)
        reference.walking |= s >= 0.0 and (step.foot != NO_FOOT or last.foot != NO_FOOT)
    reference.cop, reference.dcm = cop, level(dcm)
    gait.feet[0].share, gait.feet[1].share = 1.0 - share, share


@inline
def _move_feet(gait: GaitState) -> None:
    time, reference, last, step = gait.walk[0].time, gait.reference[0], gait.steps[0], gait.steps[1]
    swinging = step.foot != NO_FOOT and time >= step.lift_off
    reference.swing_foot = step.foot if swinging else NO_FOOT
    reference.phase = (time - step.lift_off) / (step.end - step.lift_off) if swinging else 0.0
    travel = minimum_jerk((reference.phase - _TRAVEL_START) / (_TRAVEL_END - _TRAVEL_START))
    for index, foot in enumerate(gait.feet):
        start, start_heading = foothold(last, index)
        end, end_heading = foothold(step, index)
        lift = step.height * bump(reference.phase) if index == reference.swing_foot else 0.0
        foot.position = mix(start, end, travel) + Vec(0.0, 0.0, lift)
        foot.heading = start_heading + travel * (end_heading - start_heading)
        foot.rotation = about(UP, foot.heading)


@inline
def _move_body(gait: GaitState, dt: float) -> None:
    walk, reference = gait.walk[0], gait.reference[0]
    reference.com = mix(reference.com, reference.dcm, -math.expm1(-reference.omega * dt))
    walk.pelvis_target += dt / _PELVIS_LAG * (_pelvis_height(walk, gait.settings[0]) - walk.pelvis_target)
    reference.pelvis_height += dt / _PELVIS_LAG * (walk.pelvis_target - reference.pelvis_height)
    reference.pelvis_rotation = about(UP, 0.5 * (gait.feet[0].heading + gait.feet[1].heading))


@kernel
def advance_gait(gait: GaitState, dt: float) -> None:
    """Move the reference on by `dt`."""
    walk = gait.walk[0]
    walk.time += dt
    if walk.time >= gait.steps[1].end:
        for index in range(QUEUE - 1):
            gait.steps[index] = gait.steps[index + 1]  # type: ignore[index]
        replan(walk, gait.settings[0], gait.steps)
        gait.reference[0].steps_done = gait.steps[0].number
    _shift_weight(gait)
    _move_feet(gait)
    _move_body(gait, dt)
