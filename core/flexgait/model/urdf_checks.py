"""The faults of a URDF, by name. Pinocchio passes over some in silence, and gives no cause for the others."""

import math
import xml.etree.ElementTree as ET
from collections import Counter
from collections.abc import Iterator
from difflib import get_close_matches

from flexgait.errors import ProfileError

INERTIA_KEYS = {"ixx": (0, 0), "ixy": (0, 1), "ixz": (0, 2), "iyy": (1, 1), "iyz": (1, 2), "izz": (2, 2)}
_MOST_LINKS = 1000
_MOST_MOVING_JOINTS = 150  # Pinocchio's workspace grows by their cube, and takes 250 MB here
_MOST_NESTING = 16
LONGEST_NAME = 200
_VERSIONS = ("1.0", "1.1", "1.2")
_BOUNDED = ("revolute", "prismatic")
_JOINT_TYPES = ("revolute", "continuous", "prismatic", "fixed")
_BARE_XACRO = ("macro", "include", "if", "unless", "insert_block")  # old xacro needed no prefix
_CHILDREN = {
    "link": ("inertial",),
    "inertial": ("origin", "mass", "inertia"),
    "joint": ("origin", "axis", "limit", "mimic"),
}
_NUMBERS = {  # element: how many each of its attributes holds
    "origin": {"xyz": 3, "rpy": 3, "quat_xyzw": 4},
    "axis": {"xyz": 3},
    "mass": {"value": 1},
    "inertia": dict.fromkeys(INERTIA_KEYS, 1),
    "limit": dict.fromkeys(("lower", "upper", "effort", "velocity"), 1),
}
_NEEDED = {"axis": ("xyz",), "mass": ("value",), "inertia": ("ixx", "iyy", "izz")}
_OTHER_ROTATIONS = ("quat", "quaternion", "quat_wxyz", "wxyz", "xyzw", "euler")
_COUNTS = {1: "a number", 3: "three numbers", 4: "four numbers"}
_RUN_XACRO = "Run xacro first, and use its output: xacro robot.urdf.xacro -o robot.urdf"


def _named(element: ET.Element) -> str:
    return f"The URDF's {element.tag} {element.get('name', '')[:LONGEST_NAME]!r}"


def _version(robot: ET.Element) -> str:
    return robot.get("version", "1.0")


def _numeric_parts(element: ET.Element) -> list[ET.Element]:
    return [child for child in (*element, *element.findall("inertial/*")) if child.tag in _NUMBERS]


def check_expanded(robot: ET.Element) -> None:
    """Pinocchio skips xacro's elements, with the masses and origins that they stand for."""
    prefixes = {"xacro"} | {
        key.removeprefix("xmlns:") for key, address in robot.attrib.items() if address.endswith("/xacro")
    }
    left = [each for each in robot.iter() if ":" in each.tag and each.tag.partition(":")[0] in prefixes]
    if left := left or [each for each in robot if each.tag in _BARE_XACRO]:
        raise ProfileError(f"The URDF still holds <{left[0].tag[:LONGEST_NAME]}>. {_RUN_XACRO}")


def check_meaning(robot: ET.Element) -> None:
    """Refuse what Pinocchio would read as another robot than its author meant."""
    for element in robot:
        where = _named(element)
        if element.get("type") != "fixed" and element.find("mimic") is not None:
            raise ProfileError(
                f"{where} has a <mimic>, and coupled joints are not read. Delete the <mimic> and log this "
                "joint's angle like any other. If it hardly moves any mass, make its type 'fixed' instead, "
                "or name it in the profile's `locked`."
            )
        for part in (element, *element.findall("inertial")):
            _check_spelling(where, part.tag, [child.tag for child in part], _CHILDREN[part.tag])
        for part in _numeric_parts(element):
            _check_spelling(where, part.tag, list(part.attrib), tuple(_NUMBERS[part.tag]))
            absent = [key for key in _NEEDED.get(part.tag, ()) if key not in part.attrib]
            if absent and element.get("type") != "fixed":
                raise ProfileError(f"{where} has no {absent[0]} in its <{part.tag}>.")
            if part.tag == "origin" and (other := [key for key in part.attrib if key in _OTHER_ROTATIONS]):
                raise ProfileError(f"{where} has {other[0]!r} in its <origin>. Give the rotation as rpy.")
        if element.find("inertial/*") is not None and element.find("inertial/mass") is None:
            raise ProfileError(f"{where} has no <mass> in its <inertial>.")
        if element.find("mass") is not None:
            raise ProfileError(f"{where} has a <mass> outside its <inertial>. Move it there.")


def _check_spelling(where: str, tag: str, written: list[str], known: tuple[str, ...]) -> None:
    """Other tools add words of their own, so only one that is much like an absent word is a fault."""
    absent = [word for word in known if word not in written]
    for word in (word for word in dict.fromkeys(written) if word not in known and len(word) < 12):
        shuffled = [each for each in absent if sorted(each) == sorted(word)]
        if meant := shuffled or get_close_matches(word, absent, 1, 0.8):
            raise ProfileError(f"{where} has {word!r} in its <{tag}>. Write {meant[0]!r}.")


def check_size(element: ET.Element) -> None:
    if len(element.get("name", "")) > LONGEST_NAME:
        raise ProfileError(f"The URDF has a name of over {LONGEST_NAME} characters, which is the limit.")
    level = [element]
    for _ in range(_MOST_NESTING):
        level = [child for parent in level for child in parent]
    if level:
        raise ProfileError(
            f"The URDF has a {element.tag} nested over {_MOST_NESTING} deep, which is the limit."
        )


def checked_numbers(element: ET.Element) -> Iterator[tuple[ET.Element, str, list[float]]]:
    """Each attribute of a link or a joint that holds numbers, with those."""
    where = f"In the URDF's {element.tag} {element.get('name')!r}"
    for child in _numeric_parts(element):
        for key in [key for key in child.attrib if key in _NUMBERS[child.tag]]:
            text, count = child.attrib[key], _NUMBERS[child.tag][key]
            try:
                numbers = [float(word) for word in text.split()]
            except ValueError:
                numbers = []
            if len(numbers) != count or not all(map(math.isfinite, numbers)):
                fault = f"{where}, <{child.tag} {key}={text[:LONGEST_NAME]!r}> needs {_COUNTS[count]}."
                raise ProfileError(f"{fault} {_RUN_XACRO}" if "$" in text else fault)
            if child.tag == "axis" and not any(numbers) and element.get("type") != "fixed":
                raise ProfileError(f"{where}, the axis is zero.")
            if child.tag == "mass" and numbers[0] < 0:
                raise ProfileError(f"{where}, the mass is negative.")
            yield child, key, numbers


def version_fault(robot: ET.Element) -> str | None:
    """URDF 1.1 adds quaternions. 1.2 asks for a joint's range, and no longer for its effort and velocity."""
    if (version := _version(robot)) not in _VERSIONS:
        return f"The URDF is of version {version[:20]!r}. The versions read are {', '.join(_VERSIONS)}."
    for element in robot:
        where = _named(element)
        for origin in (part for part in _numeric_parts(element) if "quat_xyzw" in part.attrib):
            if version == "1.0" and "rpy" not in origin.attrib:
                return f'{where} has a quat_xyzw, which version 1.0 ignores. Write version="1.1" in <robot>.'
            if version != "1.0" and "rpy" in origin.attrib:
                return f"{where} has both rpy and quat_xyzw in its <origin>. Keep one."
            if version != "1.0" and not any(map(float, origin.attrib["quat_xyzw"].split())):
                return f"{where} has a quat_xyzw of zeros. For no rotation, write 0 0 0 1."
        limit = element.find("limit")
        if version == "1.2" and limit is not None and element.get("type") in _BOUNDED:
            lower, upper = (float(limit.get(end, "nan")) for end in ("lower", "upper"))
            if not lower <= upper:
                return f"{where} needs a <limit> with lower and upper, the first no greater than the second."
    return None


def check_count(things: str, count: int) -> None:
    if count > _MOST_LINKS:
        raise ProfileError(f"The URDF has {count} {things}; the limit is {_MOST_LINKS}.")


def check_tree(robot: ET.Element) -> None:
    for tag in ("link", "joint"):
        for name, count in Counter(element.get("name") for element in robot.findall(tag)).items():
            if not name or count > 1:
                fault = f"two {tag}s named {name!r}" if name else f"a {tag} with no name"
                raise ProfileError(f"The URDF has {fault}.")
    links = {link.attrib["name"] for link in robot.findall("link")}
    check_count("links", len(links))
    moving = sum(joint.get("type") != "fixed" for joint in robot.findall("joint"))
    if moving > _MOST_MOVING_JOINTS:
        raise ProfileError(f"The URDF has {moving} moving joints; the limit is {_MOST_MOVING_JOINTS}.")
    parents: dict[str, str] = {}
    for joint in robot.findall("joint"):
        where, kind = f"The URDF's joint {joint.get('name')!r}", joint.get("type")
        if kind not in _JOINT_TYPES:
            raise ProfileError(f"{where} is of type {kind!r}. The types read are {', '.join(_JOINT_TYPES)}.")
        _check_limit(joint, _version(robot))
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


def _check_limit(joint: ET.Element, version: str) -> None:
    where, limit = _named(joint), joint.find("limit")
    if limit is None and joint.get("type") not in _BOUNDED:
        return
    needed = () if version == "1.2" else ("effort", "velocity")
    if limit is None or not all(key in limit.attrib for key in needed):
        raise ProfileError(f"{where} needs a <limit> with lower, upper, effort and velocity.")
    if joint.get("type") != "fixed" and min(float(limit.get(key, 0)) for key in ("effort", "velocity")) < 0:
        raise ProfileError(f"{where} has a negative effort or velocity in its <limit>. Give their sizes.")


def _linked(joint: ET.Element, end: str, links: set[str]) -> str:
    element = joint.find(end)
    name = None if element is None else element.get("link")
    if name is None or name not in links:
        raise ProfileError(f"The URDF's joint {joint.get('name')!r} has an unknown {end} link, {name!r}.")
    return name
