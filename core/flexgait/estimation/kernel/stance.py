"""Which foot carries the robot, and about which point it can pivot."""

from flexgait.compiled.jit import inline
from flexgait.compiled.vectors import ZERO
from flexgait.estimation.kernel.state import EstimatorState

_MARGIN = 0.02  # of the weight: by how much the other foot must carry more
_ROUNDING = 1e-5  # s: the delay is a whole number of steps, and where the clock began must not break the tie
UNLOADED = 0.02  # of the weight: under it a foot has no centre of pressure


@inline
def weigh_feet(state: EstimatorState) -> None:
    for foot in state.feet:
        foot.load, foot.moment = 0.0, ZERO
    for index, pad in enumerate(state.pads):
        foot, force = state.feet[pad.foot], state.sensors.force[index]
        foot.load += force
        foot.moment += force * pad.position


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
