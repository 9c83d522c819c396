"""How fast the link-side angles change: the gyros' differences, through the deformed joint axes."""

from flexgait.compiled.jit import inline
from flexgait.compiled.rotations import rotate
from flexgait.compiled.vectors import ZERO, cross, write_all
from flexgait.estimation.kernel.projection import VIRTUAL, add_to_joints, coordinates, group_axes
from flexgait.estimation.kernel.state import EstimatorState
from flexgait.table import Floats


@inline
def measure_link_rates(state: EstimatorState, rates: Floats) -> None:
    write_all(rates, 0, state.speeds)
    for index, flexibility in enumerate(state.flexibilities):
        group, frame = state.groups[index], state.bodies[flexibility.body].joint_rotation
        if group.third == VIRTUAL:
            continue
        first, rigid_second, rigid_third = group_axes(group, state.bodies)
        second = rigid_second + cross(group.angles.x * first, rigid_second)
        third = rigid_third + cross(group.angles.x * first + group.angles.y * rigid_second, rigid_third)

        # The motors turn about axes that the deformation carries; the link angles, about those above.
        deformation, mismatch = rotate(frame, flexibility.angle), ZERO
        for body, link_axis in ((group.first, first), (group.second, second), (group.third, third)):
            if body != VIRTUAL:
                axis = state.bodies[body].axis
                motor_axis = axis + cross(deformation, axis) if body >= flexibility.body else axis
                mismatch += state.speeds[body - 1] * (motor_axis - link_axis)
        spin = rotate(frame, flexibility.rate) + mismatch
        add_to_joints(group, coordinates(first, second, third, spin), rates)
