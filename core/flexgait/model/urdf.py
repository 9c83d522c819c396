"""Reading a URDF with Pinocchio, and adding masses to one. No mesh or other file is ever opened.

Pinocchio gets the user's own document, less the elements that play no part in a robot's motion.
"""

import os
import re
import xml.etree.ElementTree as ET
from collections.abc import Iterable
from difflib import get_close_matches
from fnmatch import fnmatchcase
from typing import Any
from xml.parsers import expat

import chardet
import pinocchio as pin

from flexgait.errors import ProfileError
from flexgait.model import urdf_checks as checks
from flexgait.table import Floats
from flexgait.text_files import MOST_URDF_BYTES, PADDING, read_bytes

_MOST_MARKS = 200_000  # tags and attributes
_DECLARED_ENCODING = re.compile(r"""\A(\s*<\?xml[^>]*?encoding\s*=\s*["'])[\w.:-]*""")
# ROS's parser allows `--` in a comment, and blank lines above the declaration. Python's does not.
_REMARK = re.compile(r"<!--.*?(?:-->|\Z)|<\?.*?(?:\?>|\Z)|<!\[CDATA\[.*?(?:]]>|\Z)", re.DOTALL)
# A fault in one of these would stop Pinocchio, and change no result.
_UNUSED = {"visual", "collision", "dynamics", "calibration", "safety_controller", "mimic"}


def read_urdf(path: str | os.PathLike[str]) -> str:
    return decode_urdf(read_bytes(path, "URDF", ProfileError, MOST_URDF_BYTES))


def decode_urdf(data: bytes) -> str:
    """XML may declare any encoding, and chardet heeds that. The text declares UTF-8, as it is saved."""
    if not (encoding := chardet.detect(data, max_bytes=MOST_URDF_BYTES)["encoding"]):
        raise ProfileError("The URDF is not text. Is it the right file?")
    return _DECLARED_ENCODING.sub(r"\1UTF-8", data.decode(encoding, errors="replace"))


def parse_urdf(text: str, locked: Iterable[str] = (), *, stored: bool = False) -> ET.Element:
    """The links and joints of a URDF, checked. Pinocchio itself names no cause for a fault.

    Joints that a name or a shell pattern in `locked` matches are made fixed.
    A `stored` one was accepted once and must go on opening, so only what cannot be read at all is refused.
    """
    robot = _parse_xml(text)
    if not stored:
        checks.check_expanded(robot)
    robot[:] = [element for element in robot if element.tag in ("link", "joint")]
    _lock(robot, locked)
    if not stored:
        checks.check_meaning(robot)
    for element in robot:
        element[:] = [child for child in element if child.tag not in _UNUSED]
        checks.check_size(element)
        _tidy_numbers(element)
    robot.set("name", robot.get("name") or "robot")
    if stored and checks.version_fault(robot):
        robot.attrib.pop("version", None)
    elif fault := checks.version_fault(robot):
        raise ProfileError(fault)
    checks.check_tree(robot)
    return robot


def _lock(robot: ET.Element, patterns: Iterable[str]) -> None:
    """Letter case counts only where it tells joints apart."""
    joints = {joint.get("name", "")[: checks.LONGEST_NAME]: joint for joint in robot.findall("joint")}
    for pattern in patterns:
        checks.check_count("joints", len(joints))
        matched = [pattern] if pattern in joints else [name for name in joints if fnmatchcase(name, pattern)]
        if not (
            matched := matched or [name for name in joints if fnmatchcase(name.lower(), pattern.lower())]
        ):
            nearest = ", ".join(get_close_matches(pattern, joints, n=4, cutoff=0.0))
            raise ProfileError(
                f"In the robot profile, `locked` has {pattern!r}, which matches no joint of the URDF. "
                f"The nearest are: {nearest or 'none'}."
            )
        for joint in (joints[name] for name in matched):
            joint.set("type", "fixed")
            joint[:] = [child for child in joint if child.tag != "limit"]


def _parse_xml(text: str) -> ET.Element:
    """Without namespaces, of which ROS's parser knows nothing. Tags and attributes come in lower case."""
    if len(text) > MOST_URDF_BYTES:
        raise ProfileError(f"The URDF is larger than the limit of {MOST_URDF_BYTES >> 20} MB.")
    if "<!ENTITY" in text or "<!ATTLIST" in text:
        raise ProfileError(
            "The URDF declares XML entities or attributes, which are not read. Expand them first."
        )
    if text.count("<") + text.count("=") > _MOST_MARKS:
        raise ProfileError(f"The URDF has over {_MOST_MARKS:,} tags and attributes, which is the limit.")
    builder, parser = ET.TreeBuilder(), expat.ParserCreate()
    parser.StartElementHandler = lambda tag, attributes: builder.start(
        tag.lower(), {key.lower(): value for key, value in attributes.items()}
    )
    parser.EndElementHandler = lambda tag: builder.end(tag.lower())
    try:
        parser.Parse(_REMARK.sub(lambda found: "\n" * found[0].count("\n"), text.rstrip(PADDING)), True)
    except (expat.ExpatError, ValueError) as error:
        raise ProfileError(f"The URDF is not valid XML: {error}.") from None
    robot = builder.close()
    if robot.tag != "robot":
        raise ProfileError(f"The URDF's outer element is <{robot.tag}>, not <robot>.")
    return robot


def _tidy_numbers(element: ET.Element) -> None:
    """Pinocchio takes a mass with a space after it for zero, and an inertia without its products too."""
    for inertia in element.findall("inertial/inertia"):
        inertia.attrib = dict.fromkeys(checks.INERTIA_KEYS, "0") | inertia.attrib
    for child, key, numbers in checks.checked_numbers(element):
        child.set(key, " ".join(map(repr, numbers)))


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


def add_mass(robot: ET.Element, link: ET.Element, mass: float, com: Floats, inertia: Floats) -> None:
    """Merge a rigid body, given in the link's frame with its inertia about `com`, into the link."""
    total = pin.Inertia(mass, com, inertia)
    if old := link.findall("inertial"):
        alone = ET.Element("robot", robot.attrib)
        alone.append(link)
        total += build_model(alone).inertias[1]
        link[:] = [child for child in link if child not in old]
    inertial = ET.SubElement(link, "inertial")
    ET.SubElement(inertial, "origin", xyz=words(total.lever), rpy="0 0 0")
    ET.SubElement(inertial, "mass", value=words([total.mass]))
    moments = {key: words([total.inertia[at]]) for key, at in checks.INERTIA_KEYS.items()}
    ET.SubElement(inertial, "inertia", moments)
