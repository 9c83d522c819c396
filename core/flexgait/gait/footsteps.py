"""The queue of coming steps. It is planned a few steps ahead, so a walk can last as long as asked."""

import math

from flexgait.compiled.jit import inline, kernel
from flexgait.compiled.records import Records
from flexgait.compiled.rotations import about, rotate
from flexgait.compiled.vectors import FORWARD, LEFT, UP, ZERO, Vec, clamp, mix
from flexgait.gait.reference import NO_FOOT
from flexgait.gait.strides import NOTHING, even_step
from flexgait.gait.styles import Style
from flexgait.routine import MotionKind

QUEUE = 5  # the step just done, the present one, and three to come: later ones move the DCM by under 0.1 mm
FOREVER = 2**62

_FIRST_TRANSFER, _FIRST_LIFT_OFF = 1.25, 1.0  # in step times, as are the next two
_LAST_TRANSFER, _LAST_TRANSFER_LEAD = 0.8, 0.15
_SHORT_STRIDE, _LONG_STRIDE = 0.3, 0.5  # m: a long one needs the whole swing, or the knee saturates
_COMMITTED = 0.3  # s: a step whose shift of weight begins sooner is no longer changed
_LAST_CHANGE = 0.25  # s before its foot lifts: until then a safe stop may still shorten it


class GaitSettings:
    """The `gait.*` or the `rolling.*` tuning keys."""

    step_length: float
    step_height: float
    step_time: float
    transfer_share: float
    longest_step: float


class Walk:
    """What is asked of the walk, and the robot's size."""

    time: float
    start_time: float  # of the first shift of weight
    steps_wanted: int
    chosen_length: float  # NaN leaves it to the settings
    kind: int  # of the present course, a MotionKind
    stride: float  # its longest step, unless it leads forward: m, or rad in a pair of steps
    leading_foot: int
    turn: float  # rad more in each step that is planned from now on, to hold the heading
    nudge: Vec  # and m further forward and leftward, to reach the goal
    right_foot: int
    stance_width: Vec  # from the first foot's sole to the second's
    cop_ahead: float  # of a sole's origin, as are the next two
    heel: float
    toe: float
    ankle: Vec  # from a sole's origin
    hip_height: float  # with straight legs
    leg_length: float
    size: float  # see `Size.length`
    hips_ahead: float  # of the ankles, while the robot stands
    widest_side: float  # that the joints and the feet leave room for, as is the next
    widest_turn: float
    pelvis_target: float
    cut_short: bool


class Step:
    """A shift of weight, then a swing. With `foot` NO_FOOT it is the return to standing, or standing."""

    number: int  # of swings, up to and with this one
    foot: int
    transfer_start: float
    transfer_time: float
    lift_off: float
    end: float  # touchdown, or the end of the transfer
    length: float  # forward or backward
    height: float
    softness: float  # see Style
    toe_off: float  # the swing foot's pitch as it leaves the floor, and less that as it lands
    heel_strike: float
    margin: float  # of the swing, at each end: the foot only rises or sinks
    short: bool
    closing: bool

    cop: Vec  # after the shift of weight
    roll: Vec  # how far it then moves during the swing
    share: float  # of the second foot; this and all that follows is as the step leaves it
    left: float  # of the course, m or rad
    aim: float  # the mean heading of the feet, were the robot to go just as it is told
    aimed_place: Vec  # and the point between them
    advance: float  # of the course, signed as a turn or a side step is
    first_sole: Vec
    second_sole: Vec
    first_heading: float
    second_heading: float


@inline
def foothold(step: Step, foot: int) -> tuple[Vec, float]:
    """Where a foot is after this step, and its heading."""
    return (step.second_sole, step.second_heading) if foot else (step.first_sole, step.first_heading)


@inline
def step_length(walk: Walk, settings: GaitSettings, style: Style) -> float:
    if math.isnan(walk.chosen_length):
        return min(settings.step_length, style.longest)
    return min(walk.chosen_length, settings.longest_step, style.longest)


@inline
def _point_under(step: Step, foot: int, ahead: float) -> Vec:
    sole, heading = foothold(step, foot)
    return sole + ahead * Vec(math.cos(heading), math.sin(heading), 0.0)


@inline
def _keep_feet(step: Step, last: Step) -> None:
    step.first_sole, step.first_heading = last.first_sole, last.first_heading
    step.second_sole, step.second_heading = last.second_sole, last.second_heading
    step.left, step.aim, step.aimed_place, step.advance = last.left, last.aim, last.aimed_place, 0.0


@inline
def plan_stand(walk: Walk, settings: GaitSettings, last: Step, step: Step) -> None:
    _keep_feet(step, last)
    step.number, step.foot, step.closing = last.number, NO_FOOT, False
    step.transfer_start = last.end - _LAST_TRANSFER_LEAD * settings.step_time
    step.transfer_time = _LAST_TRANSFER * settings.step_time
    step.lift_off = step.end = step.transfer_start + step.transfer_time
    step.cop = mix(_point_under(last, 0, walk.cop_ahead), _point_under(last, 1, walk.cop_ahead), 0.5)
    step.roll, step.share = ZERO, 0.5
    step.length = step.toe_off = step.heel_strike = 0.0


@inline
def _longness(walk: Walk, stride: float) -> float:
    """From 0 for a short stride to 1 for a long one."""
    return clamp((stride / walk.size - _SHORT_STRIDE) / (_LONG_STRIDE - _SHORT_STRIDE), 0.0, 1.0)


@inline
def _time_swing(walk: Walk, settings: GaitSettings, style: Style, last: Step, step: Step) -> None:
    usual = step_length(walk, settings, style) if walk.kind == MotionKind.FORWARD else 0.0
    slowed = (style.slowness - 1.0) * _longness(walk, 2.0 * usual)
    period = (1.0 + slowed) * settings.step_time
    if last.foot == NO_FOOT:
        step.transfer_start, step.transfer_time = max(walk.start_time, last.end), _FIRST_TRANSFER * period
        step.lift_off = step.transfer_start + _FIRST_LIFT_OFF * period
    else:
        step.lift_off = last.end + (1.0 - style.swing_share) * period
        step.transfer_time = settings.transfer_share * period
        long = _longness(walk, 2.0 * last.length)
        lead = (1.0 - long) * style.transfer_lead + long * style.long_transfer_lead
        step.transfer_start = step.lift_off - lead * period - 0.5 * step.transfer_time
    step.end = step.lift_off + style.swing_share * period


@inline
def goes_in_pairs(walk: Walk) -> bool:
    """Sideways and in a turn the leading foot opens, and the other closes up to it. The feet never cross."""
    return walk.kind not in (MotionKind.FORWARD, MotionKind.BACK)


@inline
def _advance(walk: Walk, settings: GaitSettings, style: Style, last: Step, step: Step) -> float:
    """How much of its course a step covers. Long steps begin and end with a short one."""
    first, stopped = last.foot == NO_FOOT, step.number >= walk.steps_wanted
    if goes_in_pairs(walk):
        opens = step.foot == walk.leading_foot and not stopped
        step.closing = not opens and (stopped or last.left <= NOTHING)
        return even_step(last.left, walk.stride, 1.0, False) if opens else 0.0
    step.closing = last.left <= NOTHING or (stopped and (first or last.short or style.short_share == 1.0))
    step.short = first or step.number + 1 >= walk.steps_wanted
    longest = step_length(walk, settings, style) if walk.kind == MotionKind.FORWARD else walk.stride
    length = even_step(last.left, longest, style.short_share, first)
    return 0.0 if step.closing else min(length, style.short_share * longest) if step.short else length


@inline
def _size_swing(walk: Walk, settings: GaitSettings, style: Style, last: Step, step: Step) -> None:
    step.height = settings.step_height
    step.toe_off, step.heel_strike = style.toe_off * last.length, style.heel_strike * step.length
    step.margin = style.travel_margin * (1.0 - _longness(walk, last.length + step.length))
    long = _longness(walk, 2.0 * max(last.length, step.length)) if walk.kind == MotionKind.FORWARD else 1.0
    step.softness = style.softness * long
    back, front = -0.5 * style.cop_travel * last.length, 0.5 * style.cop_travel * step.length
    step.cop = _point_under(last, 1 - step.foot, walk.cop_ahead + back)
    step.roll = _point_under(last, 1 - step.foot, walk.cop_ahead + front) - step.cop


@inline
def _place_foot(walk: Walk, last: Step, step: Step) -> None:
    """From the stance foot. A turn is about the point between the feet.

    Corrections ride on the steps that advance. They lengthen no step, and leave a walk without a goal alone.
    """
    way, turning, weight = FORWARD, 0.0, 0.0 if step.closing else 1.0
    nudge = Vec(0.0, walk.nudge.y if math.isfinite(step.left) else 0.0, 0.0)
    if goes_in_pairs(walk):
        way, turning = (ZERO, 1.0) if walk.kind == MotionKind.TURN else (LEFT, 0.0)
        weight = 2.0 if step.advance else 0.0
        nudge = Vec(walk.nudge.x, turning * walk.nudge.y, 0.0)
    passed = 0.5 * (last.advance + step.advance)
    step.aim += turning * passed
    step.aimed_place += rotate(about(UP, step.aim), passed * way)

    stance, heading = foothold(last, 1 - step.foot)
    turn = turning * step.advance + weight * walk.turn
    reach = step.advance * way + weight * nudge + (1.0 if step.foot else -1.0) * walk.stance_width
    target = stance + rotate(about(UP, heading + 0.5 * turn), reach)
    if step.foot:
        step.second_sole, step.second_heading = target, heading + turn
    else:
        step.first_sole, step.first_heading = target, heading + turn


@inline
def _plan_swing(walk: Walk, settings: GaitSettings, style: Style, last: Step, step: Step) -> None:
    _keep_feet(step, last)
    step.number = last.number + 1
    step.foot = walk.leading_foot if last.foot == NO_FOOT else 1 - last.foot
    step.share = float(1 - step.foot)
    advance = _advance(walk, settings, style, last, step)
    step.left, step.length = last.left - advance, 0.0 if goes_in_pairs(walk) else advance
    negative = walk.leading_foot == walk.right_foot if goes_in_pairs(walk) else walk.kind == MotionKind.BACK
    step.advance = -advance if negative else advance
    _size_swing(walk, settings, style, last, step)
    _time_swing(walk, settings, style, last, step)
    _place_foot(walk, last, step)


@inline
def is_over(walk: Walk, last: Step) -> bool:
    return last.number >= walk.steps_wanted or last.left <= NOTHING


@inline
def plan_step(walk: Walk, settings: GaitSettings, style: Style, last: Step, step: Step) -> None:
    """What follows `last`. A walk always ends with a step that brings the feet together."""
    together = last.foot == NO_FOOT or (goes_in_pairs(walk) and last.foot != walk.leading_foot)
    if not (last.closing or (together and is_over(walk, last))):
        _plan_swing(walk, settings, style, last, step)
    else:
        plan_stand(walk, settings, last, step)


@kernel
def replan(walk: Walk, settings: GaitSettings, style: Style, steps: Records[Step]) -> None:
    """Plan again every step that is not yet committed."""
    for index in range(1, QUEUE):
        if index == QUEUE - 1 or steps[index].transfer_start > walk.time + _COMMITTED:
            for later in range(index, QUEUE):
                plan_step(walk, settings, style, steps[later - 1], steps[later])
            return


@inline
def cut_short(walk: Walk, settings: GaitSettings, style: Style, steps: Records[Step]) -> None:
    """After a stop, shorten even a committed step, if its foot is yet to lift. Its shift of weight stays."""
    walk.cut_short = True
    for index in range(1, QUEUE):
        step = steps[index]
        if step.foot != NO_FOOT and step.lift_off > walk.time + _LAST_CHANGE:
            kept = step.transfer_start, step.transfer_time, step.lift_off, step.end, step.softness
            _plan_swing(walk, settings, style, steps[index - 1], step)
            step.transfer_start, step.transfer_time, step.lift_off, step.end, step.softness = kept
            for later in range(index + 1, QUEUE):
                plan_step(walk, settings, style, steps[later - 1], steps[later])
            return
