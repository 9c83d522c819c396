"""The built-in exoskeleton: twelve joints, four flexibilities, five IMUs and eight force sensors.

Its layout follows Vigne (2021, chapter 2). Its figures were chosen so that it sags and sways as that
thesis reports; they are not data from a real machine.
"""

import math
import xml.etree.ElementTree as ET
from typing import Any, NamedTuple

import numpy as np

from flexgait.model.patient import Patient, Triple
from flexgait.model.profile import Profile
from flexgait.model.robot import Robot, seat_patient
from flexgait.model.urdf import add_mass, to_text, words

_SIDES = {"left": 1.0, "right": -1.0}
_X, _Y, _Z = (1.0, 0.0, 0.0), (0.0, 1.0, 0.0), (0.0, 0.0, 1.0)
_HENKE = (math.cos(math.radians(38)), 0.0, math.sin(math.radians(38)))
_LEG_OFFSET = 0.15  # the robot's leg runs this far outside the patient's
_SOLE_Z, _TOE_X, _HEEL_X, _HALF_WIDTH = -0.15, 0.20, -0.11, 0.065

_IMUS = {  # link: xyz, rpy
    "pelvis": ((-0.21, 0.03, 0.11), (0.1, -1.45, 0.2)),
    "left_tibia": ((0.045, 0.02, -0.19), (1.52, 0.08, -0.3)),
    "right_tibia": ((0.045, -0.02, -0.21), (-1.6, -0.06, 0.35)),
    "left_foot": ((0.08, 0.025, -0.1), (0.04, 0.22, 1.5)),
    "right_foot": ((0.07, -0.03, -0.105), (3.1, -0.18, -1.62)),
}
_SPRINGS = {  # flexibility: joint, stiffness, damping
    "hip": ("sagittal_hip", (9000, 6000, 8000), (110, 70, 60)),
    "ankle": ("sagittal_ankle", (10000, 10000, 8000), (60, 60, 40)),
}


class _Joint(NamedTuple):
    name: str
    origin: Triple
    axis: Triple
    limits: tuple[float, float]
    effort: float
    armature: float


class _Link(NamedTuple):
    name: str
    mass: float
    com: Triple
    box: Triple  # the uniform box that has its inertia


_PELVIS = _Link("pelvis", 24.0, (-0.16, 0, 0.12), (0.2, 0.4, 0.45))


def _left_leg(thigh: float, shank: float) -> list[tuple[_Joint, _Link]]:
    joints = [
        _Joint("frontal_hip", (-0.13, 0.09, 0), _X, (-0.35, 0.35), 350, 4),
        _Joint("transverse_hip", (0, 0.17, 0), _Z, (-0.35, 0.35), 180, 2),
        _Joint("sagittal_hip", (0.13, 0, 0), _Y, (-2.0, 0.5), 300, 4),
        _Joint("knee", (0, 0, -thigh), _Y, (0.0, 2.0), 300, 4),
        _Joint("sagittal_ankle", (0, -_LEG_OFFSET, -shank), _Y, (-0.7, 0.5), 250, 3),
        _Joint("henke_ankle", (0, 0, 0), _HENKE, (-0.45, 0.45), 180, 2),
    ]
    links = [
        _Link("hip_frontal_link", 3.5, (0, 0.085, 0), (0.1, 0.2, 0.1)),
        _Link("hip_transverse_link", 4.5, (0.07, 0, 0), (0.2, 0.1, 0.12)),
        _Link("thigh", 8.0, (0, 0, -0.5 * thigh), (0.12, 0.08, thigh)),
        _Link("tibia", 7.0, (-0.02, -0.04, -0.45 * shank), (0.12, 0.1, shank)),
        _Link("ankle_link", 1.5, (0, 0, 0), (0.1, 0.1, 0.1)),
        _Link("foot", 3.5, (0.03, 0, -0.105), (0.31, 0.13, 0.08)),
    ]
    return list(zip(joints, links, strict=True))


def exoskeleton(patient: Patient | None = None) -> Robot:
    """The built-in exoskeleton, fitted to a patient (by default 1.72 m and 65 kg) and carrying them."""
    return fitted_exoskeleton(patient or Patient())


def fitted_exoskeleton(patient: Patient, mass_factor: float = 1.0) -> Robot:
    """The same, carrying a patient who weighs `mass_factor` times what was measured."""
    leg = _left_leg(patient.thigh_length, patient.shank_length)
    tree, profile = _urdf(leg), _profile(leg)
    seat_patient(tree, profile, patient, mass_factor)
    return Robot.from_text(profile.model_copy(update={"segment": ()}).to_toml(), to_text(tree))


def _add_link(tree: ET.Element, name: str, link: _Link, side: float) -> None:
    squares = np.square(link.box)
    inertia = link.mass / 12 * np.diag(squares.sum() - squares)
    element = ET.SubElement(tree, "link", name=name)
    add_mass(tree, element, link.mass, np.multiply(link.com, (1, side, 1)), inertia)


def _urdf(leg: list[tuple[_Joint, _Link]]) -> ET.Element:
    tree = ET.Element("robot", name="exoskeleton")
    _add_link(tree, _PELVIS.name, _PELVIS, 1.0)
    for side, sign in _SIDES.items():
        parent = _PELVIS.name
        for joint, link in leg:
            child = f"{side}_{link.name}"
            _add_link(tree, child, link, sign)
            element = ET.SubElement(tree, "joint", name=f"{side}_{joint.name}", type="revolute")
            ET.SubElement(element, "parent", link=parent)
            ET.SubElement(element, "child", link=child)
            ET.SubElement(element, "origin", xyz=words(np.multiply(joint.origin, (1, sign, 1))), rpy="0 0 0")
            ET.SubElement(element, "axis", xyz=words(joint.axis))
            lower, upper = map(str, joint.limits)
            ET.SubElement(element, "limit", lower=lower, upper=upper, effort=str(joint.effort), velocity="6")
            parent = child
    return tree


def _foot(side: str, sign: float) -> dict[str, Any]:
    sensors = {
        f"{side}_{end}_{edge}": (x, sign * y, _SOLE_Z)
        for end, x in (("front", _TOE_X), ("back", _HEEL_X))
        for edge, y in (("in", -_HALF_WIDTH), ("out", _HALF_WIDTH))
    }
    points = {"sole": (0, 0, _SOLE_Z), "toe": (_TOE_X, 0, _SOLE_Z), "force_sensors": sensors}
    return {"name": side, "link": f"{side}_foot", **points}


def _profile(leg: list[tuple[_Joint, _Link]]) -> Profile:
    flexibilities, motors = [], []
    segments: list[dict[str, Any]] = [{"body": "trunk", "link": "pelvis", "xyz": (0.03, 0, 0)}]
    for side, sign in _SIDES.items():
        flexibilities += [
            {"name": f"{side}_{name}", "joint": f"{side}_{joint}", "stiffness": stiffness, "damping": damping}
            for name, (joint, stiffness, damping) in _SPRINGS.items()
        ]
        motors += [
            {"joint": f"{side}_{joint.name}", "armature": joint.armature, "damping": 2 * joint.armature}
            for joint, _ in leg
        ]
        segments += [
            {"body": "thigh", "link": f"{side}_thigh", "xyz": (0, -sign * _LEG_OFFSET, 0)},
            {"body": "shank", "link": f"{side}_tibia", "xyz": (0, -sign * _LEG_OFFSET, 0)},
            {"body": "foot", "link": f"{side}_foot"},
        ]
    imus = [{"name": link, "link": link, "xyz": xyz, "rpy": rpy} for link, (xyz, rpy) in _IMUS.items()]
    feet = [_foot(side, sign) for side, sign in _SIDES.items()]
    entries = {"flexibility": flexibilities, "imu": imus, "foot": feet, "segment": segments, "motor": motors}
    return Profile.model_validate({"name": "exoskeleton", "urdf": "robot.urdf", **entries})
