"""Balance by DCM feedback and admittance (Brunet 2023, 2.3.1), and the slow corrections of the swing.

Plan and estimate are compared in the support frame: the mean of the feet, weighted by their planned loads,
each taken from its own feet. A foot that lands off its mark therefore leaves no lasting error.
"""

from flexgait.compiled.jit import inline
from flexgait.compiled.records import Records
from flexgait.compiled.rotations import Quat, about, rotate, unrotate
from flexgait.compiled.vectors import FORWARD, UP, Vec, clamp, level, mix
from flexgait.control.gains import StabilizerGains
from flexgait.control.tasks import BodyTask, FootTask
from flexgait.estimation.kernel.state import Estimate, FootState
from flexgait.gait.reference import FootReference, Reference, planned_support

_COP_REACH = 0.12  # m: the most that DCM feedback moves the wanted CoP
_COP_FILTER = 0.01  # s
_SOLE_SHARE = 0.8  # of the sole's half-width: where a foot's CoP may be wanted
_TOE_WINDOW = (0.15, 0.85)  # of the swing: when its height is learned
_LARGEST_LIFT = 0.02  # m


class Balance:
    """Vectors are in the support frame."""

    size: float  # see `Size.length`
    sole_half_width: float
    yielding: float  # the share of the admittance that suits this patient
    origin: Vec  # of the support frame, and its turn, as the local frame sees them
    turn: Quat
    plan_cop: Vec
    plan_dcm: Vec
    dcm_error: Vec  # low-passed, as is the next
    cop_error: Vec
    wanted_cop: Vec
    com_shift: Vec
    com_shift_rate: Vec


class FootCorrection:
    roll: float
    lift: float  # kept from step to step
    in_swing: bool  # by its load, with hysteresis
    swing_blend: float


@inline
def _times(x: float, y: float, vector: Vec) -> Vec:
    return Vec(x * vector.x, y * vector.y, 0.0)


@inline
def to_local(balance: Balance, point: Vec) -> Vec:
    """A point of the support frame, in the estimator's local frame."""
    return balance.origin + rotate(balance.turn, point)


@inline
def _to_support(balance: Balance, point: Vec) -> Vec:
    return level(unrotate(balance.turn, point - balance.origin))


@inline
def align_frames(
    balance: Balance, seen: Records[FootState], reference: Reference, feet: Records[FootReference]
) -> None:
    first, second, share = seen[0], seen[1], feet[1].share
    balance.origin = mix(first.position, second.position, share)
    balance.turn = about(UP, first.heading + share * (second.heading - first.heading))
    origin, heading = planned_support(feet)
    balance.plan_cop = level(rotate(about(UP, -heading), reference.cop - origin))
    balance.plan_dcm = level(rotate(about(UP, -heading), reference.dcm - origin))


@inline
def steer_cop(balance: Balance, estimate: Estimate, gains: StabilizerGains, dt: float) -> None:
    """Want the CoP beyond the DCM, which pushes the DCM back. Unfiltered, its noise shakes the ankle."""
    error = _to_support(balance, estimate.dcm) - balance.plan_dcm
    balance.dcm_error = mix(balance.dcm_error, error, dt / (gains.dcm_filter + dt))
    push = _times(gains.dcm_gain_x, gains.dcm_gain_y, balance.dcm_error)
    most = balance.size * _COP_REACH
    reach = Vec(clamp(push.x, -most, most), clamp(push.y, -most, most), 0.0)
    balance.wanted_cop = balance.plan_cop + reach
    error = _to_support(balance, estimate.cop) - balance.wanted_cop
    balance.cop_error = mix(balance.cop_error, error, dt / (_COP_FILTER + dt))


@inline
def yield_com(balance: Balance, gains: StabilizerGains, strength: float, dt: float) -> None:
    """c'' = A (CoP - wanted) - D c' - K c: accelerating the body one way moves the CoP the other."""
    acceleration = (
        strength * balance.yielding * gains.admittance * balance.cop_error
        - _times(gains.damping_x, gains.damping_y, balance.com_shift_rate)
        - _times(gains.stiffness_x, gains.stiffness_y, balance.com_shift)
    )
    balance.com_shift_rate += dt * acceleration
    balance.com_shift += dt * balance.com_shift_rate


@inline
def between_feet(balance: Balance, feet: Records[FootReference], width: float) -> float:
    """The part of the wanted CoP's sideways offset that passing load from foot to foot can give."""
    first, second = -feet[1].share * width, feet[0].share * width
    return clamp(balance.wanted_cop.y, min(first, second), max(first, second))


@inline
def yield_foot(
    correction: FootCorrection,
    foot: FootState,
    balance: Balance,
    wanted_y: float,
    gains: StabilizerGains,
    strength: float,
    dt: float,
) -> None:
    """Roll a foot away from the edge that it presses. A stiff ankle would keep it riding on that edge."""
    reach = _SOLE_SHARE * balance.sole_half_width
    moment = unrotate(foot.contact, foot.moment - foot.load * foot.sole).y
    excess = moment - foot.load * clamp(wanted_y, -reach, reach)
    correction.roll += dt * (strength * gains.foot_admittance * excess - correction.roll / gains.foot_return)


@inline
def learn_toe_height(
    correction: FootCorrection,
    estimate: Estimate,
    phase: float,
    size: float,
    gains: StabilizerGains,
    dt: float,
) -> None:
    """Slow and vertical only: it trusts the observer, and faster it shakes.

    It makes up for bending alone. To undo the stance foot's yielding roll as well adds vibration.
    """
    if correction.in_swing and _TOE_WINDOW[0] < phase < _TOE_WINDOW[1]:
        lift = correction.lift - dt * gains.toe_height_gain * estimate.toe_excess
        correction.lift = clamp(lift, -size * _LARGEST_LIFT, size * _LARGEST_LIFT)


@inline
def aim_body(task: BodyTask, reference: Reference, feet: Records[FootReference], shift: Vec) -> None:
    task.com = reference.com + rotate(about(UP, planned_support(feet)[1]), shift)
    task.rotation, task.height = reference.pelvis_rotation, reference.pelvis_height
    task.leading_foot = 1 if feet[1].share > 0.5 else 0


@inline
def aim_foot(
    task: FootTask, reference: FootReference, correction: FootCorrection, compensation: float
) -> None:
    task.position = reference.position
    task.rotation = reference.rotation * about(FORWARD, correction.roll)
    task.lift = compensation * correction.lift * max(0.0, 1.0 - 2.0 * reference.share)
