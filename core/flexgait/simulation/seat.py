"""The seat, and the attendant who brings it for each sitting down and takes it away once the robot stands."""

import math

from flexgait.compiled.jit import inline
from flexgait.compiled.rotations import Quat, about, heading_of, rotate
from flexgait.compiled.vectors import FORWARD, UP, ZERO, Vec, level, write_all, write_vec
from flexgait.control.state import ControlState
from flexgait.simulation.mjcf import SEAT_AWAY
from flexgait.simulation.plant import Plant, body_pose


class Seat:
    height: float  # of its top, the next time that it is brought; NaN if it is forgotten
    placed: bool


@inline
def _between_feet(plant: Plant, state: ControlState) -> tuple[Vec, Quat]:
    middle, ahead = ZERO, ZERO
    for foot in state.stack.feet:
        origin, turn = body_pose(plant, foot.body)
        middle += 0.5 * (origin + rotate(turn, foot.sole))
        ahead += rotate(about(UP, heading_of(turn * foot.contact)), FORWARD)
    return level(middle), about(UP, math.atan2(ahead.y, ahead.x))


@inline
def tend_seat(seat: Seat, plant: Plant, state: ControlState) -> None:
    """Once it is placed it stays there, wherever the robot goes."""
    needed = state.paths[0].at < 1.0
    if needed and not seat.placed and math.isfinite(seat.height):
        middle, facing = _between_feet(plant, state)
        write_vec(
            plant.seat_position, 0, middle + rotate(facing, Vec(state.posture[0].seat_x, 0.0, seat.height))
        )
        write_all(plant.seat_wxyz, 0, facing)
    elif seat.placed and not needed:
        write_vec(plant.seat_position, 0, SEAT_AWAY)
    seat.placed = needed
