"""Which foot carries the robot, and about which point it can pivot."""

import math

from flexgait.compiled.jit import inline
from flexgait.compiled.vectors import ZERO, clamp
from flexgait.estimation.kernel.state import EstimatorState

_MARGIN = 0.02  # of the weight: by how much the other foot must carry more
_ROUNDING = 1e-5  # s: the delay is a whole number of steps, and where the clock began must not break the tie
UNLOADED = 0.02  # of the weight: under it a foot has no centre of pressure
_WEIGHING_TIME = 20.0  # s
_LEAST_BORNE = 0.7  # of the weight
_LACKING_SEATED = 0.2  # of what the other cells read: on a seat, the weight tells nothing
_INFERENCE_FILTER = 0.01  # s
_MOST_UNFELT = 0.02  # of the weight: what an unsound cell may carry while the others of its foot feel nothing
_UNSURE = 0.12  # of the weight: by so much `total_load` may be wrong
_MOST_ON_ONE = 4.0  # times their load, besides


@inline
def total_load(state: EstimatorState) -> float:
    """What all the cells should read together: the weight that they usually carry, and its acceleration."""
    estimate, push = state.estimate[0], 0.0
    for imu in state.imus:
        if imu.leads:
            push += state.parts[imu.part].mass * imu.acceleration.z
    return estimate.carried * (1.0 + push / estimate.weight)


@inline
def _most_on(state: EstimatorState, which: int, lacking: float) -> float:
    """What an unsound cell can carry. The others of its foot, or else the plan, tell if it is in the air.

    A foot can also stand on that one corner, which only a large lack shows.
    """
    foot, weight = state.feet[which], state.estimate[0].weight
    on_corner = 0.0 if foot.lifted else 2.0 * max(lacking - _UNSURE * weight, 0.0)
    for pad in state.pads:
        if pad.sound and pad.foot == which:
            return _MOST_UNFELT * weight + _MOST_ON_ONE * max(foot.load, 0.0) + on_corner
    return 0.0 if foot.lifted else math.inf


@inline
def _infer_cells(state: EstimatorState, dt: float) -> None:
    """The cells that are not sound share the load that the others lack."""
    lacking, sharing = total_load(state) - state.feet[0].load - state.feet[1].load, 0
    if state.estimate[0].seated:
        lacking = min(lacking, _LACKING_SEATED * (state.feet[0].load + state.feet[1].load))
    most = _most_on(state, 0, lacking), _most_on(state, 1, lacking)
    share = dt / (_INFERENCE_FILTER + dt) if dt > 0.0 else 1.0
    for pad in state.pads:
        sharing += not pad.sound and most[pad.foot] > 0.0
    for pad in state.pads:
        if not pad.sound:
            pad.force += share * (clamp(lacking / max(sharing, 1), 0.0, most[pad.foot]) - pad.force)
            state.feet[pad.foot].load += pad.force
            state.feet[pad.foot].moment += pad.force * pad.position
    for foot in state.feet:
        if not foot.weighed:
            foot.moment += foot.shift


@inline
def _bears_all(state: EstimatorState) -> bool:
    """On a seat, or in a hoist, the feet do not show what the robot weighs."""
    estimate = state.estimate[0]
    return not estimate.seated and state.feet[0].load + state.feet[1].load > _LEAST_BORNE * estimate.weight


@inline
def weigh_feet(state: EstimatorState, dt: float) -> None:
    estimate = state.estimate[0]
    for foot in state.feet:
        foot.load, foot.moment = 0.0, ZERO
    for index, pad in enumerate(state.pads):
        if pad.sound:
            foot, pad.force = state.feet[pad.foot], state.sensors.force[index]
            foot.load += pad.force
            foot.moment += pad.force * pad.position
    if not (state.feet[0].weighed and state.feet[1].weighed):
        _infer_cells(state, dt)
    elif dt > 0.0 and _bears_all(state):
        estimate.carried_for = min(estimate.carried_for + dt, _WEIGHING_TIME)
        estimate.carried += (
            dt / estimate.carried_for * (state.feet[0].load + state.feet[1].load - estimate.carried)
        )


@inline
def choose_stance(state: EstimatorState, dt: float) -> None:
    """Change feet once the other has carried more for `stance_delay`."""
    estimate = state.estimate[0]
    lead = state.feet[1 - estimate.stance].load - state.feet[estimate.stance].load
    estimate.contested = estimate.contested + dt if lead > _MARGIN * estimate.weight else 0.0
    if estimate.contested > state.gains[0].stance_delay + _ROUNDING:
        estimate.stance, estimate.contested = 1 - estimate.stance, 0.0


@inline
def find_anchor(state: EstimatorState) -> None:
    """The stance foot's centre of pressure stays still even while that foot rolls on an edge."""
    estimate = state.estimate[0]
    foot = state.feet[estimate.stance]
    loaded = foot.load > UNLOADED * estimate.weight
    estimate.anchor = (1.0 / foot.load) * foot.moment if loaded else foot.sole
