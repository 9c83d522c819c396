"""The spring model: each flexibility bends by the moment on it, over its stiffness."""

from flexgait.compiled.jit import inline
from flexgait.compiled.rotations import rotate, tilt_of, unrotate
from flexgait.compiled.vectors import GRAVITY, ZERO, Vec, cross
from flexgait.estimation.kernel.state import EstimatorState, FlexibilityState


@inline
def load_on(state: EstimatorState, flexibility: FlexibilityState) -> tuple[Vec, Vec]:
    """The force and the moment of the cells' loads and the weight below a flexibility, in the root frame.

    It leaves out horizontal forces, which no cell feels, and the inertia of the leg.
    """
    lift, lift_moment = 0.0, ZERO  # the sum of upward forces, and that of force * position
    for index, part in enumerate(state.parts):
        if (flexibility.carries >> index) & 1:
            lift -= GRAVITY * part.mass
            lift_moment -= GRAVITY * part.mass_moment
    for foot in state.feet:
        if (flexibility.carries >> foot.part) & 1:
            body = state.bodies[foot.body]
            lift += foot.load
            lift_moment += foot.load * body.position + rotate(body.rotation, foot.moment)
    up = tilt_of(state.parts[0].rotation)
    return lift * up, cross(lift_moment - lift * state.bodies[flexibility.body].position, up)


@inline
def deflection(state: EstimatorState, flexibility: FlexibilityState, moment: Vec) -> Vec:
    """In the joint's frame, under a moment that is given in the root frame."""
    local, compliance = (
        unrotate(state.bodies[flexibility.body].joint_rotation, moment),
        flexibility.compliance,
    )
    return Vec(compliance.x * local.x, compliance.y * local.y, compliance.z * local.z)
