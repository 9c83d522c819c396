"""What the load on the feet decides while they do not step: the seat's height, and the size of a shift."""

from flexgait.compiled.jit import inline
from flexgait.compiled.records import Records
from flexgait.compiled.rotations import unrotate
from flexgait.compiled.vectors import clamp
from flexgait.control.joints import Joint
from flexgait.estimation.kernel.state import EstimatorState
from flexgait.gait.posture import LEANED, LEFT_SEAT, Path, Posture
from flexgait.gait.reference import FootReference
from flexgait.gait.sitting import SEAT_TOLERANCE
from flexgait.tuning import ROLES

HOVER = 0.025  # m above the seat: from there the robot feels for it
_FEELING_SPEED = 0.04  # m/s
_FELT, _FELT_FILTER = 0.88, 0.03  # with less of the weight on the feet, the seat bears; s
_RELIEVED, _UNRELIEVED = 0.8, 0.95  # of the knees' largest torque on the way down
_KNEE = ROLES.index("knee")
_SINKING = 0.06  # m/s for each share of the weight too many. With more, the robot bounces on a hard seat
_ADVANCING, _FURTHEST = 0.3, 0.03  # m/s for each m of the soles' moment over the weight; m
_TRIMMING, _MOST_TRIM = 0.7, 0.04  # 1/s, m. Any faster, the robot rocks from foot to foot
_UNSAGGING, _MOST_SAG = 2.0, 0.08  # 1/s, m


@inline
def _feet_share(estimator: EstimatorState) -> float:
    """Of what they carry when the robot stands. Until it has stood, that is its model's weight."""
    return (estimator.feet[0].load + estimator.feet[1].load) / estimator.estimate[0].carried


@inline
def _is_weighed(estimator: EstimatorState) -> bool:
    return estimator.feet[0].weighed and estimator.feet[1].weighed


@inline
def _feel(posture: Posture, estimator: EstimatorState, joints: Records[Joint], dt: float) -> None:
    knees, share = 0.0, dt / (_FELT_FILTER + dt)
    for joint in joints:
        knees += abs(joint.torque) if joint.role == _KNEE else 0.0
    posture.on_knees += share * (knees - posture.on_knees)
    posture.most_on_knees = max(posture.most_on_knees, posture.on_knees)
    if _is_weighed(estimator):
        posture.on_feet += share * (_feet_share(estimator) - posture.on_feet)


@inline
def feel_for_seat(
    posture: Posture, path: Path, estimator: EstimatorState, joints: Records[Joint], dt: float
) -> bool:
    """Sink in balance until the seat bears, and only then lean back. False if it gives up, and rises again.

    To lean back on no seat is to fall. So the knees' motors must feel the relief as well as the cells, and
    the robot leans forward again if the relief passes.
    """
    _feel(posture, estimator, joints, dt)
    on_knees = posture.on_knees / posture.most_on_knees
    bears = posture.on_feet < _FELT and on_knees < _RELIEVED
    if path.goal == 0.0:
        path.goal = LEANED if on_knees > _UNRELIEVED and path.at < LEANED else 0.0
    elif path.at == LEANED and _is_weighed(estimator):
        posture.raised -= dt * posture.size * _FEELING_SPEED
        path.goal = 0.0 if bears else 1.0 if posture.raised < -posture.size * SEAT_TOLERANCE else LEANED
    elif bears and path.at > LEFT_SEAT:  # it is too high, or no seat
        path.goal = 1.0
    return path.goal != 1.0


@inline
def settle_on_seat(posture: Posture, path: Path, estimator: EstimatorState, dt: float) -> None:
    """Follow the cushion, and a seat of another height, so that the feet stay flat and bear their share."""
    if path.at < LEANED and _is_weighed(estimator):
        size, excess = posture.size, clamp(_feet_share(estimator) - posture.feet_share, -1.0, 1.0)
        raised = posture.raised - dt * size * _SINKING * excess
        posture.raised = clamp(raised, -size * (SEAT_TOLERANCE + HOVER), size * SEAT_TOLERANCE)
        tipping = 0.0
        for foot in estimator.feet:
            tipping += (
                unrotate(foot.contact, foot.moment - foot.load * foot.sole).x - foot.load * posture.standing_x
            )
        advanced = posture.advanced + dt * _ADVANCING * tipping / estimator.estimate[0].carried
        posture.advanced = clamp(advanced, -size * _FURTHEST, size * _FURTHEST)


@inline
def trim_shift(
    posture: Posture,
    path: Path,
    feet: Records[FootReference],
    estimator: EstimatorState,
    dcm_error: float,
    dt: float,
) -> None:
    """A patient is never quite where the model has them, so the measured share has the last word."""
    first, second = estimator.feet[0].load, estimator.feet[1].load
    if path.goal == 1.0 and _is_weighed(estimator) and first + second > 0.0:
        lacking = (feet[1].share - second / (first + second)) * posture.stance_width
        most_trim, most_sag = posture.size * _MOST_TRIM, posture.size * _MOST_SAG
        posture.trim = clamp(posture.trim + dt * _TRIMMING * lacking, -most_trim, most_trim)
        posture.sag = clamp(posture.sag + dt * _UNSAGGING * dcm_error, -most_sag, most_sag)
