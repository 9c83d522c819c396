"""Where two sensors measure the same motion, and by how much they differ there.

A *seam* joins two neighbouring IMUs through the encoders between them, or an IMU and the floor under a foot
that stands flat. Either side gives the spin of the root, and the specific force at the seam's pivot. The two
feet make one more seam, since they stand on one floor. Springs of known stiffness bend by the moment on them.
No estimate is used, because the faults that are looked for spoil those.

All vectors are in the root's frame, and the bodies' motion is relative to the root.
"""

from typing import Any, NamedTuple, cast

import numpy as np

from flexgait.compiled.jit import inline, kernel
from flexgait.compiled.records import Records, fill, records
from flexgait.compiled.rotations import Quat, rotate, unrotate
from flexgait.compiled.vectors import GRAVITY, UP, ZERO, Vec, clamp, cross, dot, read_vec, unit, write_vec
from flexgait.model.kinematics import BodyState, body_states, move_bodies, place_bodies, point_of, velocity_at
from flexgait.model.parts import Frame
from flexgait.model.robot import Robot
from flexgait.table import Floats

_STEP = 0.01  # s: over which the springs' rates are taken
_BLUR = 0.15  # s: smoothing spreads a foot's rolling this far
_EDGE = 0.1  # of a foot's length or width: with the centre of pressure so near its edge, it may tip

# What is written for each tick and seam. Between the feet, SPIN holds the speed at which they part, and FORCE
# their heights' difference along z and their tilts' about x and y, in the first foot's frame.
SPIN, FORCE, HOLDS, LOAD, SEAM_WIDTH = 0, 3, 6, 7, 8
# And for each tick and gauge, in its own frame: the spin that the joints give it, and where up is.
BY_JOINTS, BY_FLOOR, UPWARD, GAUGE_WIDTH = 0, 3, 6, 9


class Link:
    """What the seams need of a body beside its `BodyState`."""

    spin_rate: Vec
    acceleration: Vec
    centre: Vec  # of its mass
    shove: Vec  # the force that accelerates that
    foot: int  # the one whose leg it is in, or -1
    compliance: Vec  # of the spring above it, or zero
    bend: Vec  # of all the springs from the root to it
    bend_rate: Vec


class Gauge:
    """An IMU; or, after them, the floor under a foot, which reads as an IMU that lies still."""

    body: int
    offset: Vec
    mount: Quat
    root_spin: Vec
    root_spin_rate: Vec
    force: Vec


class Cell:
    foot: int
    offset: Vec  # in the foot's body
    along: float  # where it lies among its foot's cells, from 0 to 1
    across: float


class Sole:
    load: float
    centre: Vec  # of pressure
    flat: float
    sag: Vec  # by which the springs move it


class Seam:
    upper: int  # gauges
    lower: int
    pivot_body: int
    pivot: Vec
    foot: int  # whose load bends it, or -1


class Rig(NamedTuple):
    """It keeps several poses: `bodies`, `links` and `soles` repeat for each row of `posed_by`."""

    bodies: Records[BodyState]
    links: Records[Link]
    gauges: Records[Gauge]
    cells: Records[Cell]
    soles: Records[Sole]
    seams: Records[Seam]
    sample: Floats
    posed_by: Floats  # the angles and forces that gave each pose, with their derivatives


def joints_between(robot: Robot, first: int, second: int) -> set[int]:
    """The bodies whose joints lie on the way from one body to another."""

    def above(body: int) -> set[int]:
        return {body} | above(robot.bodies[body].parent) if body > 0 else set()

    return above(first) ^ above(second)


def _spread(values: Floats) -> Floats:
    return (values - values.min()) / np.ptp(values) if np.ptp(values) > 0.01 else np.full(len(values), 0.5)


def rig_of(robot: Robot, poses: int = 1) -> Rig:
    frames = [*robot.imus, *(Frame(foot.body, foot.sole, foot.quat_wxyz) for foot in robot.feet)]
    gauges, links = records(Gauge, len(frames)), records(Link, len(robot.bodies), foot=-1)
    for gauge, frame in zip(gauges, frames, strict=True):
        fill(gauge, body=frame.body, offset=frame.xyz, mount=frame.quat_wxyz)
    for index, foot in enumerate(robot.feet):
        for body in set(foot.leg) - set(robot.feet[1 - index].leg):
            links[body].foot = index
    for spring in robot.flexibilities:
        if spring.stiffness is not None:
            fill(links[spring.body], compliance=1 / spring.stiffness)

    imus = sorted(range(len(robot.imus)), key=lambda index: frames[index].body)
    lowers = [*imus[1:], len(imus), len(imus) + 1]
    seams = records(Seam, len(lowers))
    for count, (seam, lower) in enumerate(zip(seams, lowers, strict=True), start=1):
        ways = {each: joints_between(robot, frames[each].body, frames[lower].body) for each in imus[:count]}
        upper = min(ways, key=lambda each: len(ways[each]))
        springs = [spring.body for spring in robot.flexibilities if spring.body in ways[upper]]
        body, pivot = (max(springs), ZERO) if springs else (frames[lower].body, frames[lower].xyz)
        fill(seam, upper=upper, lower=lower, pivot_body=body, pivot=pivot, foot=links[body].foot)

    points = [np.array(list(foot.sensors.values())) for foot in robot.feet]
    on_sole = [
        np.array([unrotate(Quat(*foot.quat_wxyz), Vec(*point)) for point in each])
        for foot, each in zip(robot.feet, points, strict=True)
    ]
    cells = records(
        Cell,
        sum(map(len, points)),
        foot=np.repeat([0, 1], [len(each) for each in points]),
        offset=np.concatenate(points),
        along=np.concatenate([_spread(each[:, 0]) for each in on_sole]),
        across=np.concatenate([_spread(each[:, 1]) for each in on_sole]),
    )
    sample = np.zeros((3, len(robot.joints)))
    posed_by = np.full((poses, 4, len(robot.joints) + len(cells)), np.nan)
    bodies, links = (cast(Any, np.tile(cast(Any, each), poses)) for each in (body_states(robot), links))
    return Rig(bodies, links, gauges, cells, records(Sole, 2 * poses), seams, sample, posed_by)


@inline
def _accelerate(rig: Rig, accelerations: Floats) -> None:
    for index in range(1, len(rig.bodies)):
        body, link = rig.bodies[index], rig.links[index]
        parent = rig.bodies[body.parent]
        link.acceleration = _acceleration_at(rig, body.parent, body.position)
        link.spin_rate = rig.links[body.parent].spin_rate
        if body.sliding:
            slide = body.velocity - velocity_at(parent, body.position)
            link.acceleration += accelerations[index - 1] * body.axis + 2.0 * cross(parent.spin, slide)
        else:
            link.spin_rate += accelerations[index - 1] * body.axis + cross(parent.spin, body.spin)


@inline
def _acceleration_at(rig: Rig, index: int, point: Vec) -> Vec:
    body, link = rig.bodies[index], rig.links[index]
    arm = point - body.position
    return link.acceleration + cross(link.spin_rate, arm) + cross(body.spin, cross(body.spin, arm))


@inline
def _floor(rig: Rig, foot: int) -> Gauge:
    return rig.gauges[len(rig.gauges) - 2 + foot]


@inline
def _attitude(rig: Rig, gauge: Gauge) -> Quat:
    return rig.bodies[gauge.body].rotation * gauge.mount


@inline
def _place(rig: Rig, gauge: Gauge) -> Vec:
    return point_of(rig.bodies[gauge.body], gauge.offset)


@inline
def _weigh(rig: Rig, values: Floats, tick: int, ahead: float) -> None:
    first = len(rig.bodies) - 1 + 6 * (len(rig.gauges) - 2)
    for foot, sole in enumerate(rig.soles):
        load, along, across, centre = 1e-6, 0.0, 0.0, 1e-6 * _floor(rig, foot).offset
        for index, cell in enumerate(rig.cells):
            if cell.foot == foot:
                force = max(values[0, first + index, tick] + ahead * values[1, first + index, tick], 0.0)
                load, centre = load + force, centre + force * cell.offset
                along, across = along + force * cell.along, across + force * cell.across
        sole.load, sole.centre = load, point_of(rig.bodies[_floor(rig, foot).body], (1 / load) * centre)
        margin = 0.5 - max(abs(along / load - 0.5), abs(across / load - 0.5))
        sole.flat = clamp(2 * margin / _EDGE - 1, 0.0, 1.0)


@kernel
def _bend(rig: Rig, values: Floats, tick: int, ahead: float) -> None:
    """Move the bodies and bend the springs, `ahead` s after a tick.

    The ground pushes from the centre of pressure towards the centre of mass, but for what it takes to swing
    the limbs.
    """
    for order in range(3):
        for joint in range(len(rig.bodies) - 1):
            rig.sample[order, joint] = values[order, joint, tick] + ahead * values[order + 1, joint, tick]
    place_bodies(rig.bodies, rig.sample[0])
    move_bodies(rig.bodies, rig.sample[1])
    _accelerate(rig, rig.sample[2])
    _weigh(rig, values, tick, ahead)
    mass, moment, shove, swing = 0.0, ZERO, ZERO, ZERO
    for index, body in enumerate(rig.bodies):
        link = rig.links[index]
        link.centre = point_of(body, body.local_com)
        link.shove = body.mass * _acceleration_at(rig, index, link.centre)
        mass, moment = mass + body.mass, moment + body.mass * link.centre
        shove, swing = shove + link.shove, swing + cross(link.centre, link.shove)
    first, second = rig.soles[0], rig.soles[1]
    total, centre = first.load + second.load, (1 / mass) * moment
    arm = (first.load / total) * first.centre + (second.load / total) * second.centre - centre
    push = (1 / dot(arm, arm)) * cross(swing - cross(centre, shove), arm) - mass * GRAVITY * unit(arm)
    carrying = (1 / mass) * (push - shove)
    first.sag = second.sag = ZERO
    for index in range(1, len(rig.bodies)):
        body, link = rig.bodies[index], rig.links[index]
        link.bend = rig.links[body.parent].bend
        if link.foot < 0 or link.compliance.x == 0.0:
            continue
        sole = rig.soles[link.foot]
        torque = (sole.load / total) * cross(sole.centre - body.position, push)
        for below in range(index, len(rig.bodies)):
            carried = rig.links[below]
            if carried.foot == link.foot:
                torque -= cross(
                    carried.centre - body.position, rig.bodies[below].mass * carrying + carried.shove
                )
        torque, give = unrotate(body.joint_rotation, torque), link.compliance
        bend = rotate(body.joint_rotation, Vec(give.x * torque.x, give.y * torque.y, give.z * torque.z))
        link.bend += bend
        sole.sag += cross(bend, _place(rig, _floor(rig, link.foot)) - body.position)


@inline
def _vector(values: Floats, order: int, column: int, tick: int) -> Vec:
    return Vec(values[order, column, tick], values[order, column + 1, tick], values[order, column + 2, tick])


@inline
def _read_gauges(rig: Rig, values: Floats, tick: int, biases: Floats) -> None:
    imus = len(rig.gauges) - 2
    for index, gauge in enumerate(rig.gauges):
        attitude, spin, spin_rate, force = _attitude(rig, gauge), ZERO, ZERO, GRAVITY * UP
        if index < imus:
            column = len(rig.bodies) - 1 + 3 * index
            spin = rotate(attitude, _vector(values, 0, column, tick) - read_vec(biases, 3 * index))
            spin_rate = rotate(attitude, _vector(values, 1, column, tick))
            force = _vector(values, 0, column + 3 * imus, tick)
        by_joints = rig.bodies[gauge.body].spin
        gauge.root_spin = spin - by_joints
        gauge.root_spin_rate = spin_rate + cross(by_joints, spin) - rig.links[gauge.body].spin_rate
        gauge.force = rotate(attitude, force)


@inline
def _force_at(rig: Rig, gauge: Gauge, seam: Seam) -> Vec:
    """The specific force at a seam's pivot, by this gauge."""
    body, spin = rig.bodies[seam.pivot_body], gauge.root_spin
    place, pivot = _place(rig, gauge), point_of(body, seam.pivot)
    arm, parting = pivot - place, velocity_at(body, pivot) - velocity_at(rig.bodies[gauge.body], place)
    relative = _acceleration_at(rig, seam.pivot_body, pivot) - _acceleration_at(rig, gauge.body, place)
    turning = cross(gauge.root_spin_rate, arm) + cross(spin, cross(spin, arm) + 2.0 * parting)
    return gauge.force + turning + relative


@inline
def _share(rig: Rig, foot: int) -> float:
    return rig.soles[foot].load / (rig.soles[0].load + rig.soles[1].load)


@inline
def _compare(rig: Rig, seam: Seam, out: Floats) -> None:
    upper, lower = rig.gauges[seam.upper], rig.gauges[seam.lower]
    above, below = rig.links[upper.body], rig.links[lower.body]
    write_vec(out, SPIN, lower.root_spin - upper.root_spin - (below.bend_rate - above.bend_rate))
    force = _force_at(rig, lower, seam)
    write_vec(out, FORCE, force + cross(below.bend - above.bend, force) - _force_at(rig, upper, seam))
    foot = seam.lower - (len(rig.gauges) - 2)
    out[HOLDS] = 1.0 if foot < 0 else rig.soles[foot].flat * clamp(5 * _share(rig, foot) - 1.5, 0.0, 1.0)
    out[LOAD] = _share(rig, seam.foot) if seam.foot >= 0 else 0.0


@inline
def _compare_feet(rig: Rig, out: Floats) -> None:
    first, second = _floor(rig, 0), _floor(rig, 1)
    normal, other = (1 / GRAVITY) * first.force, (1 / GRAVITY) * second.force
    normal += cross(rig.links[first.body].bend, normal)
    other += cross(rig.links[second.body].bend, other)
    here, there = _place(rig, first), _place(rig, second)
    parting = velocity_at(rig.bodies[second.body], there) - velocity_at(rig.bodies[first.body], here)
    write_vec(out, SPIN, parting + cross(0.5 * (first.root_spin + second.root_spin), there - here))
    tilt = unrotate(_attitude(rig, first), other - normal)
    height = dot(unit(normal + other), there + rig.soles[1].sag - here - rig.soles[0].sag)
    write_vec(out, FORCE, Vec(-tilt.y, tilt.x, height))
    lighter = min(_share(rig, 0), _share(rig, 1))
    out[HOLDS] = rig.soles[0].flat * rig.soles[1].flat * clamp(10 * lighter - 2, 0.0, 1.0)
    out[LOAD] = _share(rig, 0)


@inline
def _describe_gauges(rig: Rig, out: Floats) -> None:
    first, second, share = _floor(rig, 0), _floor(rig, 1), _share(rig, 0)
    spin = share * first.root_spin + (1 - share) * second.root_spin
    up = unit(share * first.force + (1 - share) * second.force)
    for index, gauge in enumerate(rig.gauges):
        attitude = _attitude(rig, gauge)
        write_vec(out[index], BY_JOINTS, unrotate(attitude, rig.bodies[gauge.body].spin))
        write_vec(out[index], BY_FLOOR, unrotate(attitude, spin))
        write_vec(out[index], UPWARD, unrotate(attitude, up))


@inline
def _one_pose(rig: Any, pose: int) -> Rig:
    count = len(rig.bodies) // len(rig.posed_by)
    own, feet = slice(pose * count, (pose + 1) * count), slice(2 * pose, 2 * pose + 2)
    bodies, links, posed_by = rig.bodies[own], rig.links[own], rig.posed_by[pose : pose + 1]
    return Rig(bodies, links, rig.gauges, rig.cells, rig.soles[feet], rig.seams, rig.sample, posed_by)


@inline
def _take_inputs(rig: Rig, values: Floats, tick: int) -> bool:
    """Note what the pose rests on, and say whether that is new. No correction of an IMU changes it."""
    joints, is_new = len(rig.bodies) - 1, False
    for order in range(4):
        for index in range(joints + len(rig.cells)):
            value = values[order, index if index < joints else index + 6 * (len(rig.gauges) - 2), tick]
            is_new |= value != rig.posed_by[0, order, index]
            rig.posed_by[0, order, index] = value
    return is_new


@inline
def _pose(rig: Rig, values: Floats, tick: int) -> None:
    _weigh(rig, values, tick, -_BLUR)
    earlier = rig.soles[0].flat, rig.soles[1].flat
    _weigh(rig, values, tick, _BLUR)
    flat = min(earlier[0], rig.soles[0].flat), min(earlier[1], rig.soles[1].flat)
    _bend(rig, values, tick, -_STEP)
    for link in rig.links:
        link.bend_rate = link.bend
    _bend(rig, values, tick, 0.0)
    for link in rig.links:
        link.bend_rate = (1 / _STEP) * (link.bend - link.bend_rate)
    rig.soles[0].flat, rig.soles[1].flat = flat


@kernel
def compare_seams(poses: Rig, values: Floats, biases: Floats, seams: Floats, gauges: Floats) -> None:
    """Fill `seams`, and any rows of `gauges`, by tick, from an `Evidence`'s values and the gyros' biases."""
    for tick in range(values.shape[2]):
        rig = _one_pose(poses, tick % len(poses.posed_by))
        if _take_inputs(rig, values, tick):
            _pose(rig, values, tick)
        _read_gauges(rig, values, tick, biases)
        for index, seam in enumerate(rig.seams):
            _compare(rig, seam, seams[tick, index])
        _compare_feet(rig, seams[tick, len(rig.seams)])
        if tick < len(gauges):
            _describe_gauges(rig, gauges[tick])
