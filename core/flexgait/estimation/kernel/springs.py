"""The spring model: each flexibility bends by the moment on it, over its stiffness."""

from flexgait.compiled.jit import inline
from flexgait.compiled.rotations import rotate, tilt_of, unrotate
from flexgait.compiled.vectors import GRAVITY, ZERO, Vec, cross
from flexgait.estimation.kernel.state import EstimatorState, FlexibilityState


@inline
def load_on(state: EstimatorState, flexibility: FlexibilityState, lean: Vec) -> tuple[Vec, Vec]:
    """The force and the moment of the cells' loads and the weight below a flexibility, in the root frame.

    No cell feels a horizontal force, so `lean` gives it, per newton of load. The leg's inertia is left out.
    """
    origin, up = state.bodies[flexibility.body].position, tilt_of(state.parts[0].rotation)
    force, moment = ZERO, ZERO
    for index, part in enumerate(state.parts):
        if (flexibility.carries >> index) & 1:
            force -= GRAVITY * part.mass * up
            moment -= GRAVITY * cross(part.mass_moment - part.mass * origin, up)
    for foot in state.feet:
        if (flexibility.carries >> foot.part) & 1:
            body = state.bodies[foot.body]
            force += foot.load * (up + lean)
            moment += cross(
                foot.load * (body.position - origin) + rotate(body.rotation, foot.moment), up + lean
            )
    return force, moment


@inline
def bend(flexibility: FlexibilityState, moment: Vec) -> Vec:
    """Both are in the joint's frame."""
    compliance = flexibility.compliance
    return Vec(compliance.x * moment.x, compliance.y * moment.y, compliance.z * moment.z)


@inline
def deflection(state: EstimatorState, flexibility: FlexibilityState, moment: Vec) -> Vec:
    """In the joint's frame, under a moment that is given in the root frame."""
    return bend(flexibility, unrotate(state.bodies[flexibility.body].joint_rotation, moment))
