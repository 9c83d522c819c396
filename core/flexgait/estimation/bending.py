"""How a still robot bends, under its weight and the floor's forces.

Each spring deflects by the moment on it over its stiffness, and that moment follows from the foot's force
sensors and the weight of the leg below. The horizontal force between the feet is not measured: it is fitted
so that both legs agree on where the floor is. All is in the root's frame.
"""

import math
from typing import NamedTuple

import numpy as np

from flexgait.compiled.jit import inline, kernel
from flexgait.compiled.records import Records, fill, records
from flexgait.compiled.rotations import Quat, about, exp, rotate, unrotate
from flexgait.compiled.vectors import GRAVITY, UP, ZERO, Vec, cross, dot, mix, norm, unit
from flexgait.estimation.statics import Pose
from flexgait.model.kinematics import BodyState, body_states, point_of
from flexgait.model.parts import Foot
from flexgait.model.robot import Robot
from flexgait.model.seat import seat_pads
from flexgait.table import Floats

BOTH_FEET, UNBENT = 2, 3  # what bears the robot, unless it is foot 0 or foot 1 alone
LEVER = 0.2  # m: weighs the floors' tilts against their heights

_PROBE = 100.0  # N: the misfit is linear in the pinch, and is probed with this much
_WEAKEST = 1e-3  # of the strongest effect of a pinch: a direction with less is left out of the fit
_PLANTED = 0.1  # a foot's share of the load
_EDGE = 0.03  # of a foot's length or width: with its centre of pressure so near the edge, it may be tipped


class Spring:
    """At a body's joint."""

    gives: bool  # there is one, and the profile has its stiffness
    compliance: Vec  # in the joint's frame, as is the next
    deflection: Vec
    force: Vec  # on all that lies beyond it
    moment: Vec  # about the root's origin


class Sole:
    body: int
    origin: Vec  # in that body's frame
    contact: Quat
    least: Vec  # the corners of a flat foot's centre of pressure, in the contact frame
    most: Vec
    seat_body: int  # with the next two, this leg's `SeatPad`
    seat_centre: Vec
    seat_radius: float
    is_flat: bool


class Cell:
    foot: int
    position: Vec  # in its body's frame


class Stance:
    seated: bool  # a seat bears what the feet do not
    up: Vec  # the floor's normal
    pinch: Vec  # the floor's horizontal force on the first foot; the second gets the opposite
    skew: Vec  # from the second sole's normal to the first's
    gap: float  # the height of the first sole above the second


class Bending(NamedTuple):
    stance: Records[Stance]
    bodies: Records[BodyState]
    springs: Records[Spring]  # by body
    soles: Records[Sole]
    cells: Records[Cell]


def cell_places(foot: Foot) -> Floats:
    """Forward and leftward on the sole."""
    turn = Quat(*foot.quat_wxyz)
    return np.array([unrotate(turn, Vec(*point))[:2] for point in foot.sensors.values()])


def bending_state(robot: Robot, seated: bool = False) -> Bending:
    springs, soles = records(Spring, len(robot.bodies)), records(Sole, 2)
    for each in robot.flexibilities:
        if each.stiffness is not None:
            fill(springs[each.body], gives=True, compliance=1 / each.stiffness)
    for sole, foot in zip(soles, robot.feet, strict=True):
        places = cell_places(foot)
        margin = _EDGE * np.ptp(places, axis=0) - 1e-6
        fill(sole, body=foot.body, origin=foot.sole, contact=foot.quat_wxyz)
        fill(sole, least=(*places.min(axis=0) + margin, 0), most=(*places.max(axis=0) - margin, 0))
    for sole, pad in zip(soles, seat_pads(robot) if seated else (), strict=False):
        fill(sole, seat_body=pad.body, seat_centre=pad.centre, seat_radius=pad.radius)
    feet = [index for index, foot in enumerate(robot.feet) for _ in foot.sensors]
    points = [point for foot in robot.feet for point in foot.sensors.values()]
    cells = records(Cell, len(feet), foot=feet, position=points)
    return Bending(records(Stance, seated=seated), body_states(robot), springs, soles, cells)


def bent_poses(state: Bending) -> list[Pose]:
    """As `bend_robot` left them."""
    bodies = np.asarray(state.bodies)
    places, turns = bodies["position"].tolist(), bodies["rotation"].tolist()
    return [(Vec(*place), Quat(*turn)) for place, turn in zip(places, turns, strict=True)]


@inline
def _floor(state: Bending, sole: Sole) -> Quat:
    return state.bodies[sole.body].rotation * sole.contact


@inline
def _place(state: Bending, sole: Sole) -> Vec:
    return point_of(state.bodies[sole.body], sole.origin)


@inline
def _find_flat_feet(state: Bending, forces: Floats) -> None:
    for foot, sole in enumerate(state.soles):
        total, load, moment = 0.0, 0.0, ZERO
        for index, cell in enumerate(state.cells):
            total += forces[index]
            if cell.foot == foot:
                load, moment = load + forces[index], moment + forces[index] * cell.position
        centre = unrotate(sole.contact, (1.0 / load) * moment)
        inside = sole.least.x <= centre.x <= sole.most.x and sole.least.y <= centre.y <= sole.most.y
        sole.is_flat = inside and load >= _PLANTED * total


@inline
def _pose(state: Bending, angles: Floats, bent: bool) -> None:
    """Place the bodies, and find by how much the two soles are not in one plane."""
    for index in range(1, len(state.bodies)):
        body, spring, angle = state.bodies[index], state.springs[index], angles[index - 1]
        parent = state.bodies[body.parent]
        body.position, body.joint_rotation = point_of(parent, body.offset), parent.rotation * body.placement
        frame = body.joint_rotation * exp(spring.deflection) if bent and spring.gives else body.joint_rotation
        if body.sliding:
            body.position, body.rotation = body.position + angle * rotate(frame, body.local_axis), frame
        else:
            body.rotation = frame * about(body.local_axis, angle)
    stance, soles = state.stance[0], state.soles
    first, second = rotate(_floor(state, soles[0]), UP), rotate(_floor(state, soles[1]), UP)
    stance.up, stance.skew = unit(first + second), first - second
    stance.gap = dot(stance.up, _place(state, soles[0]) - _place(state, soles[1]))


@inline
def _push(state: Bending, body: int, point: Vec, force: Vec) -> None:
    while body >= 0:
        state.springs[body].force += force
        state.springs[body].moment += cross(point, force)
        body = state.bodies[body].parent


@inline
def _on_seat(state: Bending, sole: Sole, up: Vec) -> Vec:
    return point_of(state.bodies[sole.seat_body], sole.seat_centre) - sole.seat_radius * up


@inline
def _push_by_seat(state: Bending, up: Vec) -> None:
    """The seat's push, and the horizontal forces between seat and floor, that balance the other loads."""
    first, second = _on_seat(state, state.soles[0], up), _on_seat(state, state.soles[1], up)
    middle, across, whole = mix(first, second, 0.5), unit(first - second), state.springs[0]
    ahead, borne, moment = cross(across, up), -0.5 * whole.force, whole.moment - cross(middle, whole.force)
    thrust = 0.5 * dot(moment, across) / dot(middle - _place(state, state.soles[0]), up) * ahead
    uneven = dot(moment, ahead) / norm(first - second) * up
    for foot, sole in enumerate(state.soles):
        _push(state, sole.seat_body, _on_seat(state, sole, up), borne + (2 * foot - 1) * uneven - thrust)
        _push(state, sole.body, _place(state, sole), thrust)


@kernel
def _bend(state: Bending, angles: Floats, forces: Floats, foot: int, pinch: Vec) -> None:
    """The loads are those of the rigid robot. The floor is this foot's, and `pinch` lies in its frame."""
    _pose(state, angles, False)
    stance, floor = state.stance[0], _floor(state, state.soles[foot])
    up, stance.pinch = rotate(floor, UP), rotate(floor, pinch)
    for spring in state.springs:
        spring.force = spring.moment = ZERO
    for index, body in enumerate(state.bodies):
        _push(state, index, point_of(body, body.local_com), -GRAVITY * body.mass * up)
    for index, cell in enumerate(state.cells):
        on = state.soles[cell.foot].body
        _push(state, on, point_of(state.bodies[on], cell.position), forces[index] * up)
    for index, sole in enumerate(state.soles):
        _push(state, sole.body, _place(state, sole), (1 - 2 * index) * stance.pinch)
    if stance.seated:
        _push_by_seat(state, up)
    for index, spring in enumerate(state.springs):
        body, give = state.bodies[index], spring.compliance
        moment = unrotate(body.joint_rotation, spring.moment - cross(body.position, spring.force))
        spring.deflection = Vec(give.x * moment.x, give.y * moment.y, give.z * moment.z)
    _pose(state, angles, True)


class _Misfit(NamedTuple):
    skew: Vec
    gap: float


@inline
def _misfit(state: Bending, angles: Floats, forces: Floats, pinch: Vec, less: _Misfit) -> _Misfit:
    _bend(state, angles, forces, 0, pinch)
    return _Misfit(LEVER * state.stance[0].skew - less.skew, state.stance[0].gap - less.gap)


@inline
def _product(a: _Misfit, b: _Misfit) -> float:
    return dot(a.skew, b.skew) + a.gap * b.gap


@inline
def _fit_pinch(state: Bending, angles: Floats, forces: Floats) -> Vec:
    """By least squares, along each principal axis of the normal equations."""
    free = _misfit(state, angles, forces, ZERO, _Misfit(ZERO, 0.0))
    ahead = _misfit(state, angles, forces, Vec(_PROBE, 0.0, 0.0), free)
    aside = _misfit(state, angles, forces, Vec(0.0, _PROBE, 0.0), free)
    xx, xy, yy = _product(ahead, ahead), _product(ahead, aside), _product(aside, aside)
    pull, pinch = Vec(_product(ahead, free), _product(aside, free), 0.0), ZERO
    turn = 0.5 * math.atan2(2.0 * xy, xx - yy)
    strongest = Vec(math.cos(turn), math.sin(turn), 0.0)
    for axis in (strongest, cross(UP, strongest)):
        effect = xx * axis.x**2 + 2.0 * xy * axis.x * axis.y + yy * axis.y**2
        if effect > _WEAKEST**2 * (xx + yy):
            pinch -= _PROBE * dot(axis, pull) / effect * axis
    return pinch


@kernel
def bend_robot(state: Bending, angles: Floats, forces: Floats, support: int) -> None:
    """Place the bodies, and fill in the stance. `forces` are what each cell reads."""
    _find_flat_feet(state, forces)
    if support == UNBENT:
        _pose(state, angles, False)
    elif support == BOTH_FEET:
        _bend(state, angles, forces, 0, _fit_pinch(state, angles, forces))
    else:
        _bend(state, angles, forces, support, ZERO)
