"""The queue of coming steps. It is planned a few steps ahead, so a walk can last as long as asked."""

from flexgait.compiled.jit import inline
from flexgait.compiled.records import Records
from flexgait.compiled.rotations import about, rotate
from flexgait.compiled.vectors import UP, Vec, mix
from flexgait.gait.reference import NO_FOOT

QUEUE = 5  # the step just done, the present one, and three to come: later ones move the DCM by under 0.1 mm
FOREVER = 2**62

_SWING_SHARE = 0.85  # of the step time; the next five figures are in step times too
_TRANSFER_LEAD = 0.025  # the shift of weight is centred this long before lift-off
_FIRST_TRANSFER, _FIRST_LIFT_OFF = 1.25, 1.0
_LAST_TRANSFER, _LAST_TRANSFER_LEAD = 0.8, 0.15
_COMMITTED = 0.3  # s: a step whose shift of weight begins sooner is no longer changed


class GaitSettings:
    """The `gait.*` tuning keys."""

    step_length: float
    step_height: float
    step_time: float
    transfer_share: float


class Walk:
    """What is asked of the walk, and the robot's size."""

    time: float
    start_time: float  # of the first shift of weight
    steps_wanted: int
    turn: float  # rad in each step that is planned from now on
    first_foot: int
    stance_width: Vec  # from the first foot's sole to the second's
    cop_ahead: float  # of a sole's origin
    hip_height: float  # with straight legs
    leg_length: float
    pelvis_target: float


class Step:
    """A shift of weight, then a swing. With `foot` NO_FOOT it is the return to standing, or standing."""

    number: int  # of swings, up to and with this one
    foot: int
    transfer_start: float
    transfer_time: float
    lift_off: float
    end: float  # touchdown, or the end of the transfer
    height: float
    closing: bool

    cop: Vec  # all that follows is as this step leaves it
    share: float  # of the second foot
    first_sole: Vec
    second_sole: Vec
    first_heading: float
    second_heading: float


@inline
def foothold(step: Step, foot: int) -> tuple[Vec, float]:
    """Where a foot is after this step, and its heading."""
    return (step.second_sole, step.second_heading) if foot else (step.first_sole, step.first_heading)


@inline
def _cop_under(walk: Walk, step: Step, foot: int) -> Vec:
    sole, heading = foothold(step, foot)
    return sole + rotate(about(UP, heading), Vec(walk.cop_ahead, 0.0, 0.0))


@inline
def _keep_feet(step: Step, last: Step) -> None:
    step.first_sole, step.first_heading = last.first_sole, last.first_heading
    step.second_sole, step.second_heading = last.second_sole, last.second_heading


@inline
def plan_stand(walk: Walk, settings: GaitSettings, last: Step, step: Step) -> None:
    _keep_feet(step, last)
    step.number, step.foot, step.closing = last.number, NO_FOOT, False
    step.transfer_start = last.end - _LAST_TRANSFER_LEAD * settings.step_time
    step.transfer_time = _LAST_TRANSFER * settings.step_time
    step.lift_off = step.end = step.transfer_start + step.transfer_time
    step.cop, step.share = mix(_cop_under(walk, last, 0), _cop_under(walk, last, 1), 0.5), 0.5


@inline
def _time_swing(walk: Walk, settings: GaitSettings, last: Step, step: Step) -> None:
    period = settings.step_time
    if last.foot == NO_FOOT:
        step.transfer_start, step.transfer_time = max(walk.start_time, last.end), _FIRST_TRANSFER * period
        step.lift_off = step.transfer_start + _FIRST_LIFT_OFF * period
    else:
        step.lift_off = last.end + (1.0 - _SWING_SHARE) * period
        step.transfer_time = settings.transfer_share * period
        step.transfer_start = step.lift_off - _TRANSFER_LEAD * period - 0.5 * step.transfer_time
    step.end = step.lift_off + _SWING_SHARE * period


@inline
def _plan_swing(walk: Walk, settings: GaitSettings, last: Step, step: Step) -> None:
    _keep_feet(step, last)
    _time_swing(walk, settings, last, step)
    step.number, step.height = last.number + 1, settings.step_height
    step.foot = walk.first_foot if last.foot == NO_FOOT else 1 - last.foot
    step.closing = step.number >= walk.steps_wanted
    step.cop, step.share = _cop_under(walk, last, 1 - step.foot), float(1 - step.foot)

    stance, heading = foothold(last, 1 - step.foot)
    length, turn = (0.0, 0.0) if step.closing else (settings.step_length, walk.turn)
    reach = Vec(length, 0.0, 0.0) + (1.0 if step.foot else -1.0) * walk.stance_width
    target = stance + rotate(about(UP, heading + 0.5 * turn), reach)
    if step.foot:
        step.second_sole, step.second_heading = target, heading + turn
    else:
        step.first_sole, step.first_heading = target, heading + turn


@inline
def plan_step(walk: Walk, settings: GaitSettings, last: Step, step: Step) -> None:
    """What follows `last`. A walk always ends with a step that brings the feet together."""
    starts = last.foot == NO_FOOT and last.number < walk.steps_wanted
    if starts or (last.foot != NO_FOOT and not last.closing):
        _plan_swing(walk, settings, last, step)
    else:
        plan_stand(walk, settings, last, step)


@inline
def replan(walk: Walk, settings: GaitSettings, steps: Records[Step]) -> None:
    """Plan again every step that is not yet committed."""
    for index in range(1, QUEUE):
        if index == QUEUE - 1 or steps[index].transfer_start > walk.time + _COMMITTED:
            for later in range(index, QUEUE):
                plan_step(walk, settings, steps[later - 1], steps[later])
            return
