"""A biped: a profile and its URDF, checked against each other."""

import difflib
import os
import xml.etree.ElementTree as ET
from collections.abc import Collection
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Self

import numpy as np
import pinocchio as pin

from flexgait.errors import ProfileError
from flexgait.model.contact import contact_axes
from flexgait.model.parts import Body, Flexibility, Foot, Frame, Imu
from flexgait.model.patient import Patient
from flexgait.model.profile import (
    FlexibilityEntry,
    FootEntry,
    ImuEntry,
    MotorEntry,
    Profile,
    parse_profile,
    spelt_as,
)
from flexgait.model.urdf import add_mass, build_model, parse_urdf, read_urdf, to_text
from flexgait.table import Floats
from flexgait.text_files import read_text


@dataclass(frozen=True, eq=False, repr=False)
class Robot:
    """A biped with its flexibilities and sensors. Make one with `load_robot` or `exoskeleton`.

    Attributes:
        profile_text, urdf_text: files that give this robot again, with the patient's mass in the URDF.
        pinocchio: the rigid, free-floating model. Its joint i + 1 moves `bodies[i]`.
    """

    name: str
    profile_text: str
    urdf_text: str
    bodies: tuple[Body, ...]
    flexibilities: tuple[Flexibility, ...]
    imus: tuple[Imu, ...]
    feet: tuple[Foot, ...]
    links: dict[str, Frame]
    pinocchio: Any

    @classmethod
    def from_text(cls, profile_toml: str, urdf: str, patient: Patient | None = None) -> Self:
        """Build a robot from the text of its two files. No file is read."""
        profile = parse_profile(profile_toml)
        return cls._build(profile, parse_urdf(urdf, profile.locked), urdf, patient)

    @classmethod
    def _build(cls, profile: Profile, tree: ET.Element, urdf: str, patient: Patient | None) -> Self:
        profile = spelt_as(
            profile, *([each.attrib["name"] for each in tree.findall(tag)] for tag in ("link", "joint"))
        )
        if patient and profile.segment:
            seat_patient(tree, profile, patient)
            profile, urdf = profile.model_copy(update={"segment": ()}), to_text(tree)
        model = build_model(tree)
        links = {frame.name: _frame(frame) for frame in model.frames if frame.type == pin.FrameType.BODY}
        flexibilities = tuple(_flexibility(entry, model) for entry in profile.flexibility)
        bodies = _bodies(profile, model, flexibilities)
        robot = cls(
            name=profile.name,
            profile_text=profile.model_copy(update={"urdf": "robot.urdf"}).to_toml(),
            urdf_text=urdf,
            bodies=bodies,
            flexibilities=flexibilities,
            imus=tuple(_imu(entry, links) for entry in profile.imu),
            feet=tuple(_foot(entry, links, bodies, model) for entry in profile.foot),
            links=links,
            pinocchio=model,
        )
        _check(robot)
        return robot

    @property
    def joints(self) -> tuple[str, ...]:
        """The moving joints. Joint i moves `bodies[i + 1]`."""
        return tuple(body.joint for body in self.bodies[1:])

    @property
    def mass(self) -> float:
        """In kg, with the patient."""
        return sum(body.mass for body in self.bodies)

    def save(self, folder: str | os.PathLike[str]) -> Path:
        """Write robot.toml and robot.urdf, and return the path of the first."""
        path = Path(folder) / "robot.toml"
        path.parent.mkdir(parents=True, exist_ok=True)
        path.with_suffix(".urdf").write_text(self.urdf_text, encoding="utf-8")
        path.write_text(self.profile_text, encoding="utf-8")
        return path

    def __repr__(self) -> str:
        return f"<Robot {self.name!r}: {len(self.joints)} joints, {self.mass:.1f} kg>"


def load_robot(path: str | os.PathLike[str], patient: Patient | None = None) -> Robot:
    """Read a profile and the URDF that it names.

    A patient's mass is added to the links that the profile's [[segment]] entries name, if it has any.
    """
    profile = read_text(path, "robot profile", ProfileError)
    urdf = read_urdf(Path(path).parent / parse_profile(profile).urdf)
    return Robot.from_text(profile, urdf, patient)


def stored_robot(profile_toml: str, urdf: str, patient: Patient | None = None) -> Robot:
    """From the texts in a recording or a database, which must open even if a new file like them would not."""
    profile = parse_profile(profile_toml)
    return Robot._build(profile, parse_urdf(urdf, profile.locked, stored=True), urdf, patient)


def seat_patient(tree: ET.Element, profile: Profile, patient: Patient, mass_factor: float = 1.0) -> None:
    """Add the patient's segments to the links that carry them."""
    links = {link.attrib["name"]: link for link in tree.findall("link")}
    for entry in profile.segment:
        _require(entry.link, links, f"[[segment]] {entry.body!r}", "link")
        segment = patient.segment(entry.body)
        mass = mass_factor * segment.mass
        inertia = mass * np.diag(np.square(segment.gyration))
        add_mass(tree, links[entry.link], mass, np.add(entry.xyz, segment.com), inertia)


def _require(name: str, known: Collection[str], entry: str, kind: str) -> None:
    if name not in known:
        nearest = ", ".join(difflib.get_close_matches(name, known, n=4, cutoff=0.0))
        raise ProfileError(
            f"In the robot profile, {entry} names the {kind} {name!r}, which the URDF lacks. "
            f"Its nearest are: {nearest or 'none'}."
        )


def _quat_wxyz(rotation: Floats) -> Floats:
    return np.array(np.roll(pin.Quaternion(rotation).coeffs(), 1))


def _rotation(quat_wxyz: Floats) -> Floats:
    return np.array(pin.Quaternion(*map(float, quat_wxyz)).matrix())


def _frame(frame: Any) -> Frame:
    placement = frame.placement
    return Frame(frame.parentJoint - 1, placement.translation.copy(), _quat_wxyz(placement.rotation))


def _flexibility(entry: FlexibilityEntry, model: Any) -> Flexibility:
    joints = list(model.names)[2:]
    if model.existFrame(entry.joint, pin.FIXED_JOINT):
        raise ProfileError(
            f"In the robot profile, [[flexibility]] {entry.name!r} lies at {entry.joint!r}, which is fixed "
            "or locked. It needs a moving joint."
        )
    _require(entry.joint, joints, f"[[flexibility]] {entry.name!r}", "moving joint")
    stiffness = None if entry.stiffness is None else np.array(entry.stiffness)
    damping = None if entry.damping is None else np.array(entry.damping)
    return Flexibility(entry.name, joints.index(entry.joint) + 1, stiffness, damping)


def _bodies(profile: Profile, model: Any, flexibilities: tuple[Flexibility, ...]) -> tuple[Body, ...]:
    motors = {entry.joint: entry for entry in profile.motor}
    for name in motors:
        if not (profile.locked and model.existFrame(name, pin.FIXED_JOINT)):
            _require(name, list(model.names)[2:], "a [[motor]]", "moving joint")
    part_from = {flexibility.body: index + 1 for index, flexibility in enumerate(flexibilities)}
    data = model.createData()
    pin.forwardKinematics(model, data, pin.neutral(model))
    bodies: list[Body] = []
    for index in range(model.njoints - 1):
        joint, name = model.joints[index + 1], model.names[index + 1] if index else ""
        parent, placement = model.parents[index + 1] - 1, model.jointPlacements[index + 1]
        motion = np.reshape(data.joints[index + 1].S, (6, -1))[:, 0]  # linear part first
        sliding = index > 0 and bool(motion[:3].any())
        axis = motion[:3] if sliding else motion[3:]
        inertia, limited = model.inertias[index + 1], joint.nq == 1
        motor = motors.get(name) or MotorEntry(joint="none")
        body = Body(
            joint=name,
            parent=parent,
            part=part_from.get(index, bodies[parent].part if index else 0),
            xyz=placement.translation.copy(),
            quat_wxyz=_quat_wxyz(placement.rotation),
            axis=axis / (np.linalg.norm(axis) or 1.0),
            sliding=sliding,
            mass=float(inertia.mass),
            com=inertia.lever.copy(),
            inertia=inertia.inertia.copy(),
            lower=float(model.lowerPositionLimit[joint.idx_q]) if limited else -np.inf,
            upper=float(model.upperPositionLimit[joint.idx_q]) if limited else np.inf,
            effort=float(model.effortLimit[joint.idx_v]),
            armature=motor.armature,
            damping=motor.damping,
        )
        bodies.append(body)
    return tuple(bodies)


def _imu(entry: ImuEntry, links: dict[str, Frame]) -> Imu:
    _require(entry.link, links, f"[[imu]] {entry.name!r}", "link")
    link = links[entry.link]
    rotation = _rotation(link.quat_wxyz)
    mount = _quat_wxyz(rotation @ pin.rpy.rpyToMatrix(*entry.rpy))
    return Imu(link.body, link.xyz + rotation @ entry.xyz, mount, entry.name, entry.link, entry.delay or 0.0)


def _foot(entry: FootEntry, links: dict[str, Frame], bodies: tuple[Body, ...], model: Any) -> Foot:
    _require(entry.link, links, f"[[foot]] {entry.name!r}", "link")
    link = links[entry.link]
    leg = [link.body]
    while leg[0] > 0:
        leg.insert(0, bodies[leg[0]].parent)
    data = model.createData()
    pin.forwardKinematics(model, data, pin.neutral(model))
    placement = pin.SE3(_rotation(link.quat_wxyz), link.xyz)
    hip = (data.oMi[link.body + 1] * placement).actInv(data.oMi[leg[:2][-1] + 1].translation)
    axes = contact_axes(entry, hip)

    def in_body(points: Any) -> Floats:
        return np.asarray(link.xyz + np.asarray(points, dtype=float) @ placement.rotation.T)

    points = np.array([entry.sole, entry.toe, *entry.force_sensors.values()]) @ axes
    (back, right, _), (front, left, _) = points.min(axis=0), points.max(axis=0)
    corners = [(x, y, points[0, 2]) for x, y in ((front, left), (front, right), (back, right), (back, left))]
    return Foot(
        name=entry.name,
        link=entry.link,
        body=link.body,
        sole=in_body(entry.sole),
        toe=in_body(entry.toe),
        quat_wxyz=link.quat_wxyz if (axes == np.eye(3)).all() else _quat_wxyz(placement.rotation @ axes),
        outline=in_body(corners @ axes.T),
        sensors={name: in_body(point) for name, point in entry.force_sensors.items()},
        leg=tuple(leg[1:]),
    )


def _check(robot: Robot) -> None:
    if not robot.mass > 0:
        raise ProfileError("The URDF has no mass: give its links <inertial> elements.")
    if robot.feet[0].body == robot.feet[1].body:
        raise ProfileError("In the robot profile, no moving joint lies between the two feet.")
    for part in range(len(robot.flexibilities) + 1):
        if not any(robot.bodies[imu.body].part == part for imu in robot.imus):
            where = f"below the flexibility {robot.flexibilities[part - 1].name!r}" if part else "at the root"
            links = [name for name, link in robot.links.items() if robot.bodies[link.body].part == part]
            raise ProfileError(
                f"In the robot profile, the rigid part {where} has no [[imu]]. "
                f"It needs one, on any of: {', '.join(links[:8])}."
            )
