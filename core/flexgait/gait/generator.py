"""The built-in gaits (Brunet 2023, 2.2), generated as they are walked. A script takes their place."""

import math
from typing import NamedTuple

import numpy as np

from flexgait.compiled.jit import inline, kernel
from flexgait.compiled.records import Records, fill, records
from flexgait.compiled.rotations import about
from flexgait.compiled.vectors import UP
from flexgait.gait.feet import stand_foot, swing_foot
from flexgait.gait.fit import fit_style
from flexgait.gait.footsteps import (
    QUEUE,
    GaitSettings,
    Step,
    Walk,
    is_over,
    plan_stand,
    replan,
    step_length,
)
from flexgait.gait.reference import NO_FOOT, WAYPOINTS, FootReference, Outlook, Reference, Waypoint
from flexgait.gait.script import Script, blank_script, play
from flexgait.gait.stature import Stature
from flexgait.gait.styles import Style
from flexgait.gait.weight import follow_dcm, look_ahead, weight_at
from flexgait.routine import MotionKind

_AHEAD_OF_BODY = 0.9  # of a step back or sideways: the foot lands before the body has followed it
_SPLAY = 0.36  # of the stance's width: by this a swing foot is beside its hip anyway
_YIELD, _SLACK = 0.015, 0.012  # of the leg's length: for the stabiliser's shift, and so that no knee locks
_PELVIS_LAG = 0.3  # s, twice over, when the step length changes


class GaitState(NamedTuple):
    """It gives the last four. Control also begins each course, follows it, and steers it."""

    settings: Records[GaitSettings]  # of forward steps, as is the next
    style: Records[Style]
    flat_settings: Records[GaitSettings]  # of all others, as is the next
    flat_style: Records[Style]
    walk: Records[Walk]
    steps: Records[Step]
    script: Script
    reference: Records[Reference]
    feet: Records[FootReference]
    outlook: Records[Outlook]
    waypoints: Records[Waypoint]


def gait_state(
    stature: Stature,
    settings: Records[GaitSettings],
    flat_settings: Records[GaitSettings],
    style: str,
    length: float | None,
    script: Script | None,
) -> GaitState:
    """A robot that stands about the origin, until a course is begun.

    Without a `length` of its own, it takes steps as long as the settings say.
    """
    gait = GaitState(
        settings,
        records(Style, **fit_style(stature.build, style)),
        flat_settings,
        records(Style, **fit_style(stature.build, "flat-foot")),
        records(Walk),
        records(Step, QUEUE),
        script or blank_script(),
        records(Reference, omega=stature.omega),
        records(FootReference, 2),
        records(Outlook),
        records(Waypoint, WAYPOINTS),
    )
    walk, width = gait.walk[0], np.array([0.0, stature.stance_width, 0.0])
    fill(walk, start_time=math.inf, kind=MotionKind.FORWARD, **stature.room._asdict())
    fill(walk, chosen_length=math.nan if length is None else length)
    fill(walk, right_foot=stature.stance_width < 0, stance_width=width, cop_ahead=stature.cop_ahead)
    fill(walk, hip_height=stature.root_height, leg_length=stature.leg_length, size=stature.size.length)
    fill(walk, hips_ahead=stature.cop_ahead - stature.ankle[0] + stature.build.hip_lead)
    fill(walk, heel=stature.heel, toe=stature.toe, ankle=stature.ankle)
    fill(gait.steps[0], first_sole=-width / 2, second_sole=width / 2, end=-math.inf)
    _begin(gait)
    return gait


@kernel
def _begin(gait: GaitState) -> None:
    walk, settings, reference = gait.walk[0], gait.settings[0], gait.reference[0]
    plan_stand(walk, settings, gait.steps[0], gait.steps[0])
    gait.steps[0].end = 0.0
    for index in range(1, QUEUE):
        gait.steps[index].transfer_start = math.inf
    replan(walk, settings, gait.style[0], gait.steps)
    reference.com = gait.steps[0].cop
    walk.pelvis_target = reference.pelvis_height = _pelvis_height(gait)
    advance_gait(gait, 0.0)


@inline
def settings_of(gait: GaitState) -> GaitSettings:
    return gait.settings[0] if gait.walk[0].kind == MotionKind.FORWARD else gait.flat_settings[0]


@inline
def style_of(gait: GaitState) -> Style:
    return gait.style[0] if gait.walk[0].kind == MotionKind.FORWARD else gait.flat_style[0]


@inline
def _crouch_to_reach(walk: Walk) -> float:
    """How far the pelvis must sink for a foot that steps back or sideways to reach the floor."""
    behind, beside = walk.hips_ahead + _YIELD * walk.leg_length, _SPLAY * abs(walk.stance_width.y)
    if walk.kind == MotionKind.BACK:
        behind += _AHEAD_OF_BODY * walk.stride
    else:
        beside += _AHEAD_OF_BODY * (walk.stride * walk.toe if walk.kind == MotionKind.TURN else walk.stride)
    return (1.0 + _SLACK) * walk.leg_length - math.sqrt(walk.leg_length**2 - behind**2 - beside**2)


@inline
def _pelvis_height(gait: GaitState) -> float:
    """In a safe stop it rises as soon as the steps that are left allow, which spares the knees."""
    walk, style = gait.walk[0], style_of(gait)
    if walk.kind != MotionKind.FORWARD:
        return walk.hip_height - max(_crouch_to_reach(walk), style.knee_bend * walk.leg_length)
    length = step_length(walk, gait.settings[0], style)
    if walk.cut_short:
        behind = gait.steps[0].length if gait.reference[0].swing_foot == NO_FOOT else 0.0
        length = max(behind, gait.steps[1].length, gait.steps[2].length)
    reach = style.reach_share * length
    lost = walk.leg_length - math.sqrt(walk.leg_length**2 - reach**2)
    return walk.hip_height - style.knee_bend * walk.leg_length - lost


@inline
def _mark_progress(reference: Reference, walk: Walk, last: Step, step: Step) -> None:
    swinging = step.foot != NO_FOOT and walk.time >= step.lift_off
    reference.swing_foot = step.foot if swinging else NO_FOOT
    reference.phase = (walk.time - step.lift_off) / (step.end - step.lift_off) if swinging else 0.0
    reference.steps_done = last.number
    reference.walking = last.foot != NO_FOOT or (step.foot != NO_FOOT and walk.time >= step.transfer_start)
    reference.finished = last.foot == step.foot == NO_FOOT and is_over(walk, last)


@inline
def _move_body(gait: GaitState, dt: float) -> None:
    walk, reference = gait.walk[0], gait.reference[0]
    reference.cop, reference.dcm, share = weight_at(gait.steps, reference.omega, walk.time)
    gait.feet[0].share, gait.feet[1].share = 1.0 - share, share
    reference.com = follow_dcm(reference.com, reference.dcm, reference.omega, dt)
    walk.pelvis_target += dt / _PELVIS_LAG * (_pelvis_height(gait) - walk.pelvis_target)
    reference.pelvis_height += dt / _PELVIS_LAG * (walk.pelvis_target - reference.pelvis_height)
    reference.pelvis_rotation = about(UP, 0.5 * (gait.feet[0].heading + gait.feet[1].heading))


@kernel
def advance_gait(gait: GaitState, dt: float) -> None:
    """Move the reference on by `dt` of the gait's own time."""
    walk, reference, outlook = gait.walk[0], gait.reference[0], gait.outlook[0]
    last, step, swung = gait.steps[0], gait.steps[1], reference.swing_foot
    walk.time += dt
    if len(gait.script.cues) > 0:
        play(gait.script, walk.time > walk.start_time, gait.reference, gait.feet)
        return
    if walk.time >= step.end:
        for index in range(QUEUE - 1):
            gait.steps[index] = gait.steps[index + 1]  # type: ignore[index]
        replan(walk, settings_of(gait), style_of(gait), gait.steps)
    _mark_progress(reference, walk, last, step)
    for index, foot in enumerate(gait.feet):
        if index == reference.swing_foot:
            swing_foot(foot, reference.phase, walk, last, step)
        else:
            stand_foot(foot, index, walk, last, step)
    _move_body(gait, dt)

    end = step.lift_off if reference.swing_foot == NO_FOOT else step.end
    if reference.swing_foot != swung:
        look_ahead(outlook, gait.waypoints, gait.steps, reference, walk.time, end)
    between_swings = last.foot != NO_FOOT and step.foot != NO_FOOT
    outlook.left = end - walk.time if between_swings or reference.swing_foot != NO_FOOT else 0.0
