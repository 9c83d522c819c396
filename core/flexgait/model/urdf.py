"""Reading a URDF with Pinocchio, and adding masses to one. No mesh or other file is ever opened."""

import math
import os
import re
import xml.etree.ElementTree as ET
from collections import Counter
from collections.abc import Iterable
from typing import Any

import numpy as np
import pinocchio as pin

from flexgait.errors import ProfileError
from flexgait.table import Floats
from flexgait.text_files import MOST_URDF_BYTES, read_text

MAX_LINKS = 1000
_MOST_MOVING_JOINTS = 150  # Pinocchio's workspace grows by their cube, and takes 250 MB here
_MOST_MARKS = 200_000  # tags and attributes
_MOST_NESTING = 16
_LONGEST_NAME = 200
# The parser copies a namespace's address into every name that uses it.
_LONG_NAMESPACE = re.compile(
    rf"""\sxmlns[^=\s]*+\s*+=\s*+("[^"]{{{_LONGEST_NAME + 1}}}|'[^']{{{_LONGEST_NAME + 1}}})"""
)
_JOINT_TYPES = ("revolute", "continuous", "prismatic", "fixed")
_INERTIA_KEYS = {"ixx": (0, 0), "ixy": (0, 1), "ixz": (0, 2), "iyy": (1, 1), "iyz": (1, 2), "izz": (2, 2)}
_VECTOR_KEYS = {"xyz", "rpy"}
_NUMBER_KEYS = {*_VECTOR_KEYS, "value", "lower", "upper", "effort", "velocity", *_INERTIA_KEYS}
_KEPT_CHILDREN = {"link": {"inertial"}, "joint": {"parent", "child", "origin", "axis", "limit"}}


def read_urdf(path: str | os.PathLike[str]) -> str:
    return read_text(path, "URDF", ProfileError, MOST_URDF_BYTES)


def parse_urdf(text: str) -> ET.Element:
    """The links and joints of a URDF, checked. Pinocchio itself names no cause for a fault."""
    _check_text(text)
    try:
        written = ET.fromstring(text.lstrip("\ufeff \t\r\n"))
    except (ET.ParseError, ValueError) as error:
        raise ProfileError(f"The URDF is not valid XML: {error}.") from None
    if written.tag != "robot":
        raise ProfileError(f"The URDF's outer element is <{written.tag}>, not <robot>.")
    robot = ET.Element("robot", name=written.get("name") or "robot")
    for element in written:
        if element.tag in _KEPT_CHILDREN:
            kept = ET.SubElement(robot, element.tag, element.attrib)
            kept.extend(child for child in element if child.tag in _KEPT_CHILDREN[element.tag])
            _check_size(kept)
            _check_numbers(kept)
    _check_tree(robot)
    return robot


def _check_text(text: str) -> None:
    """Refuse what would grow in the XML parser."""
    if len(text) > MOST_URDF_BYTES:
        raise ProfileError(f"The URDF is larger than the limit of {MOST_URDF_BYTES >> 20} MB.")
    if "<!ENTITY" in text or "<!ATTLIST" in text:
        raise ProfileError(
            "The URDF declares XML entities or attributes, which are not read. Expand them first."
        )
    if text.count("<") + text.count("=") > _MOST_MARKS:
        raise ProfileError(f"The URDF has over {_MOST_MARKS:,} tags and attributes, which is the limit.")
    if _LONG_NAMESPACE.search(text):
        raise ProfileError(
            f"The URDF has a namespace of over {_LONGEST_NAME} characters, which is the limit."
        )


def _check_size(element: ET.Element) -> None:
    if len(element.get("name", "")) > _LONGEST_NAME:
        raise ProfileError(f"The URDF has a name of over {_LONGEST_NAME} characters, which is the limit.")
    level = [element]
    for _ in range(_MOST_NESTING):
        level = [child for parent in level for child in parent]
    if level:
        raise ProfileError(
            f"The URDF has a {element.tag} nested over {_MOST_NESTING} deep, which is the limit."
        )


def _check_numbers(element: ET.Element) -> None:
    where = f"In the URDF's {element.tag} {element.get('name')!r}"
    for child in element.iter():
        for key in _NUMBER_KEYS & child.attrib.keys():
            count, wanted = (3, "three numbers") if key in _VECTOR_KEYS else (1, "a number")
            try:
                numbers = [float(word) for word in child.attrib[key].split()]
            except ValueError:
                numbers = []
            if len(numbers) != count or not all(map(math.isfinite, numbers)):
                raise ProfileError(f"{where}, <{child.tag} {key}={child.attrib[key]!r}> needs {wanted}.")
            if child.tag == "axis" and not any(numbers):
                if element.get("type") != "fixed":
                    raise ProfileError(f"{where}, the axis is zero.")
            elif child.tag == "mass" and numbers[0] < 0:
                raise ProfileError(f"{where}, the mass is negative.")


def _check_tree(robot: ET.Element) -> None:
    for tag in _KEPT_CHILDREN:
        for name, count in Counter(element.get("name") for element in robot.findall(tag)).items():
            if not name or count > 1:
                fault = f"two {tag}s named {name!r}" if name else f"a {tag} with no name"
                raise ProfileError(f"The URDF has {fault}.")
    links = {link.attrib["name"] for link in robot.findall("link")}
    if len(links) > MAX_LINKS:
        raise ProfileError(f"The URDF has {len(links)} links; the limit is {MAX_LINKS}.")
    moving = sum(joint.get("type") != "fixed" for joint in robot.findall("joint"))
    if moving > _MOST_MOVING_JOINTS:
        raise ProfileError(f"The URDF has {moving} moving joints; the limit is {_MOST_MOVING_JOINTS}.")
    parents: dict[str, str] = {}
    for joint in robot.findall("joint"):
        where, kind = f"The URDF's joint {joint.get('name')!r}", joint.get("type")
        if kind not in _JOINT_TYPES:
            raise ProfileError(f"{where} is of type {kind!r}. The types read are {', '.join(_JOINT_TYPES)}.")
        if kind in ("revolute", "prismatic") and joint.find("limit[@effort][@velocity]") is None:
            raise ProfileError(f"{where} needs a <limit> with effort and velocity.")
        parent, child = (_linked(joint, end, links) for end in ("parent", "child"))
        if child in parents:
            raise ProfileError(f"{where} gives the link {child!r} a second parent. Loops are not read.")
        parents[child] = parent
    roots = sorted(links - parents.keys())
    if len(roots) != 1:
        raise ProfileError(f"The URDF needs one root link, and has {', '.join(roots) or 'none'}.")
    reached = set(roots)
    while more := {child for child, parent in parents.items() if parent in reached} - reached:
        reached |= more
    if loose := sorted(links - reached):
        raise ProfileError(f"The URDF's links {', '.join(loose)} form a loop apart from the root.")


def _linked(joint: ET.Element, end: str, links: set[str]) -> str:
    element = joint.find(end)
    name = None if element is None else element.get("link")
    if name is None or name not in links:
        raise ProfileError(f"The URDF's joint {joint.get('name')!r} has an unknown {end} link, {name!r}.")
    return name


def to_text(robot: ET.Element) -> str:
    ET.indent(robot)
    return '<?xml version="1.0"?>\n' + ET.tostring(robot, encoding="unicode") + "\n"


def build_model(robot: ET.Element) -> Any:
    """Pinocchio's model, free-floating: its joint 1 is the root."""
    try:
        return pin.buildModelFromXML(to_text(robot), pin.JointModelFreeFlyer(), "flexgait_floating_base")
    except (ValueError, RuntimeError) as error:
        raise ProfileError(f"Pinocchio cannot read the URDF: {error}") from None


def words(numbers: Iterable[float]) -> str:
    """Numbers as an XML attribute holds them."""
    return " ".join(f"{number + 0.0:.10g}" for number in numbers)


def add_mass(link: ET.Element, mass: float, com: Floats, inertia: Floats) -> None:
    """Merge a rigid body, given in the link's frame with its inertia about `com`, into the link."""
    total = pin.Inertia(mass, com, inertia)
    if (old := link.find("inertial")) is not None:
        total += _read_inertial(old)
        link.remove(old)
    inertial = ET.SubElement(link, "inertial")
    ET.SubElement(inertial, "origin", xyz=words(total.lever), rpy="0 0 0")
    ET.SubElement(inertial, "mass", value=words([total.mass]))
    ET.SubElement(inertial, "inertia", {key: words([total.inertia[at]]) for key, at in _INERTIA_KEYS.items()})


def _read_inertial(inertial: ET.Element) -> Any:
    given = {key: text for child in inertial for key, text in child.attrib.items()}
    xyz, rpy = (np.array(given.get(key, "0 0 0").split(), dtype=float) for key in ("xyz", "rpy"))
    inertia = np.zeros((3, 3))
    for key, (row, column) in _INERTIA_KEYS.items():
        inertia[row, column] = inertia[column, row] = float(given.get(key, 0))
    rotation = pin.rpy.rpyToMatrix(rpy)
    return pin.Inertia(float(given.get("value", 0)), xyz, rotation @ inertia @ rotation.T)
