"""A robot as a MuJoCo model: free-floating, with nothing to hold it up but its feet, and a seat."""

import math
import xml.etree.ElementTree as ET
from collections.abc import Sequence
from itertools import pairwise
from typing import Any

import mujoco
import numpy as np

from flexgait.compiled.rotations import Quat, rotate
from flexgait.compiled.vectors import GRAVITY, UP, Vec
from flexgait.errors import ProfileError
from flexgait.gait.planned import Tread
from flexgait.model.inertias import inertias_below
from flexgait.model.parts import LEAST_INERTIA, Body, Flexibility, Foot
from flexgait.model.robot import Robot
from flexgait.model.seat import seat_pads
from flexgait.model.urdf import words
from flexgait.simulation.imperfections import Imperfections

PAD_RADIUS = 0.008  # m: each force sensor is a sphere that touches the floor
_CONTACT = {"condim": "3", "friction": "0.9 0.005 0.0001", "solref": "0.006 1", "solimp": "0.9 0.95 0.001"}
_PAD = _CONTACT | {"contype": "1", "conaffinity": "0"}
_PLAY = {"limited": "true", "armature": "0.05", "damping": "1", "solreflimit": "0.002 1"}
_PLAY_STOPS = "0.99 0.999 0.0005"
# MuJoCo needs some mass and inertia in every body, and a URDF may leave them out between two joints.
_LEAST_MASS = 1e-6  # kg
_MOST_DAMPED = 1.5  # a step's damping over the inertia below a spring, up to which its contacts are sound
SEAT_AWAY = Vec(0.0, 0.0, -10.0)
_SEAT_HALVES, _SEAT_BEHIND = np.array([0.18, 0.25, 0.04]), 0.06  # m; its middle, from where the robot sits
_SITS = {"contype": "2", "conaffinity": "0"}
_CUSHION = {"contype": "0", "conaffinity": "2", "priority": "1", "condim": "3", "friction": "0.6"}
_CUSHION |= {"solref": "0.02 1", "solimp": "0.6 0.6 0.01"}
_LANDING = 5.0  # m of floor before the first tread, after the last, and to each side


def build_model(
    robot: Robot,
    period: float,
    imperfections: Imperfections,
    stiffness_factor: float,
    treads: Sequence[Tread] = (),
    seat: bool = False,
) -> Any:
    top = describe_model(robot, period, imperfections, stiffness_factor, treads, seat)
    try:
        return mujoco.MjModel.from_xml_string(ET.tostring(top, encoding="unicode"))
    except ValueError as error:
        raise ProfileError(f"MuJoCo cannot simulate the robot {robot.name!r}: {error}") from None


def describe_model(
    robot: Robot,
    period: float,
    imperfections: Imperfections,
    stiffness_factor: float,
    treads: Sequence[Tread],
    seat: bool,
) -> ET.Element:
    """MuJoCo's body i + 1 is `robot.bodies[i]`. Actuators and touch sensors are in the robot's order.

    A `seat` is the last body and the last sensor. It lies out of the way, until it is moved.
    """
    top = ET.Element("mujoco")
    ET.SubElement(top, "compiler", angle="radian", fusestatic="false")
    options = {"integrator": "implicitfast", "cone": "elliptic", "impratio": "10"}
    option = ET.SubElement(top, "option", options, timestep=str(period), gravity=f"0 0 {-GRAVITY}")
    ET.SubElement(option, "flag", autoreset="disable", island="disable")
    world, actuators, sensors = (ET.SubElement(top, tag) for tag in ("worldbody", "actuator", "sensor"))
    _add_floor(world, treads)

    springs = {flexibility.body: flexibility for flexibility in robot.flexibilities}
    links = {frame.body: name for name, frame in reversed(robot.links.items())}  # the first of each body
    strongest = max((body.effort for body in robot.bodies[1:] if math.isfinite(body.effort)), default=0.0)
    elements: list[ET.Element] = []
    for index, body in enumerate(robot.bodies):
        element = _add_body(elements[body.parent] if index else world, body, links[index])
        elements.append(element)
        if index == 0:
            ET.SubElement(element, "freejoint")
            continue
        if index in springs:
            _add_springs(element, robot, springs[index], stiffness_factor, period)
        _add_drive(element, body, imperfections, min(body.effort, strongest))
        _add_motor(actuators, body)
    for foot in robot.feet:
        _add_pads(elements[foot.body], sensors, foot)
    if seat:
        _add_seat(world, sensors)
        for pad in seat_pads(robot):
            ET.SubElement(elements[pad.body], "geom", _SITS, pos=words(pad.centre), size=str(pad.radius))
    return top


def lowest_floor(treads: Sequence[Tread]) -> float:
    return min([0.0, *(tread.height for tread in treads)])


def _add_floor(world: ET.Element, treads: Sequence[Tread]) -> None:
    """A plane at the lowest level, and a box for each level above it."""
    ground, lowest = _CONTACT | {"contype": "0", "conaffinity": "1"}, lowest_floor(treads)
    ET.SubElement(world, "geom", ground, type="plane", size="0 0 1", pos=words([0, 0, lowest]))
    if treads:
        starts = [tread.start for tread in treads]
        edges = [min(starts[0], 0) - _LANDING, *starts, starts[-1] + _LANDING]
        heights = [0.0, *(tread.height for tread in treads)]
        for (back, front), top in zip(pairwise(edges), heights, strict=True):
            if top > lowest:
                size = [(front - back) / 2, _LANDING, top - lowest]
                centre = [(front + back) / 2, 0, lowest]
                ET.SubElement(world, "geom", ground, type="box", size=words(size), pos=words(centre))


def _add_seat(world: ET.Element, sensors: ET.Element) -> None:
    """A cushioned board, without a back or arms."""
    seat = ET.SubElement(world, "body", name="seat", mocap="true", pos=words(SEAT_AWAY))
    centre = words([-_SEAT_BEHIND, 0, -_SEAT_HALVES[2]])
    ET.SubElement(seat, "geom", _CUSHION, type="box", size=words(_SEAT_HALVES), pos=centre)
    ET.SubElement(seat, "site", name="the seat", type="box", size=words(1.5 * _SEAT_HALVES), pos=centre)
    ET.SubElement(sensors, "touch", site="the seat")


def _add_body(parent: ET.Element, body: Body, link: str) -> ET.Element:
    least, middle, most = np.linalg.eigvalsh(body.inertia)
    is_solid = least + middle > most + LEAST_INERTIA
    inertia = body.inertia if is_solid else body.inertia + LEAST_INERTIA * np.eye(3)
    moments, mass = words(inertia[[0, 1, 2, 0, 0, 1], [0, 1, 2, 1, 2, 2]]), max(body.mass, _LEAST_MASS)
    element = ET.SubElement(parent, "body", name=f"link {link}", pos=words(body.xyz))
    element.set("quat", words(body.quat_wxyz))
    ET.SubElement(element, "inertial", pos=words(body.com), mass=str(mass), fullinertia=moments)
    return element


def _add_springs(
    element: ET.Element, robot: Robot, flexibility: Flexibility, factor: float, period: float
) -> None:
    """Three hinges, since a ball joint takes one stiffness only.

    A spring that would ring faster than the steps can follow is damped by one step's lag. MuJoCo finds the
    contact forces as if there were no dampers, so a light foot on a strong one would chatter: its hinges get
    the inertia that the damper adds in a step.
    """
    assert flexibility.stiffness is not None and flexibility.damping is not None
    rotor, inertias = robot.bodies[flexibility.body].armature, inertias_below(robot, flexibility.body)
    springs = zip(np.eye(3), factor * flexibility.stiffness, flexibility.damping, inertias, strict=True)
    for axis, stiffness, damping, inertia in springs:
        rings = period**2 * stiffness > min(inertia, rotor)
        damper = max(damping, rings * period * stiffness)
        spring = {"stiffness": str(stiffness), "damping": str(damper)}
        armature = max(period * damper - _MOST_DAMPED * inertia, 0.0)
        ET.SubElement(element, "joint", spring, axis=words(axis), armature=str(armature))


def _add_drive(element: ET.Element, body: Body, imperfections: Imperfections, effort: float) -> None:
    """Dry friction is a share of `effort`. Backlash is an angle, so a slide has none."""
    drive = {"armature": str(body.armature), "damping": str(body.damping)}
    drive["type"] = "slide" if body.sliding else "hinge"
    if -math.inf < body.lower < body.upper < math.inf:
        drive["range"] = words([body.lower, body.upper])
    friction = str(imperfections.dry_friction * effort)
    ET.SubElement(element, "joint", drive, name=body.joint, axis=words(body.axis), frictionloss=friction)
    if (half := imperfections.backlash / 2) and not body.sliding:
        play = words([-half, half])
        ET.SubElement(element, "joint", _PLAY, axis=words(body.axis), range=play, solimplimit=_PLAY_STOPS)


def _add_motor(actuators: ET.Element, body: Body) -> None:
    motor = ET.SubElement(actuators, "motor", joint=body.joint)
    if math.isfinite(body.effort):
        motor.set("ctrlrange", words([-body.effort, body.effort]))


def _add_pads(element: ET.Element, sensors: ET.Element, foot: Foot) -> None:
    up = np.array(rotate(Quat(*foot.quat_wxyz), UP))
    for name, point in foot.sensors.items():
        centre = words(point + PAD_RADIUS * up)
        ET.SubElement(element, "geom", _PAD, pos=centre, size=str(PAD_RADIUS))
        ET.SubElement(element, "site", name=name, pos=centre, size=str(2 * PAD_RADIUS))
        ET.SubElement(sensors, "touch", site=name)
