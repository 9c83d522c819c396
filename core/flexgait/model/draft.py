"""A first profile for a URDF, guessed from its shape with every joint at zero."""

import textwrap
from dataclasses import dataclass
from typing import Any

import numpy as np
import pinocchio as pin
import tomli_w

from flexgait.errors import ProfileError
from flexgait.model.urdf import build_model, parse_urdf
from flexgait.table import Floats

_ROOT = 1  # Pinocchio's number of the floating base
_UPRIGHT = 0.99  # the cosine of 8 degrees
_JOINTS_WITH_AN_ANKLE = 5
_FRONT, _BACK, _HALF_WIDTH = 0.16, 0.10, 0.06  # of a sole, as shares of the leg's length


@dataclass(frozen=True)
class _Link:
    name: str
    joint: int
    position: Floats
    rotation: Floats


@dataclass(frozen=True)
class _Leg:
    """`joints` are its own, from the hip down. `foot` is the link to name, and `lowest` the lowest frame."""

    joints: list[int]
    foot: _Link
    lowest: _Link

    @property
    def sole(self) -> Floats:
        return np.asarray(self.foot.rotation.T @ (self.lowest.position - self.foot.position))


def _links(model: Any) -> list[_Link]:
    data = model.createData()
    pin.framesForwardKinematics(model, data, pin.neutral(model))
    return [
        _Link(frame.name, frame.parentJoint, pose.translation.copy(), pose.rotation.copy())
        for frame, pose in zip(model.frames, data.oMf, strict=True)
        if frame.type == pin.FrameType.BODY
    ]


def _legs(model: Any, links: list[_Link]) -> list[_Leg]:
    """The two limbs that reach lowest, the left one first."""
    ends = set(range(_ROOT + 1, model.njoints)) - set(model.parents)
    low_first = sorted((link for link in links if link.joint in ends), key=lambda link: link.position[2])
    chains = {end: [joint for joint in model.supports[end] if joint > _ROOT] for end in ends}

    def own(link: _Link, other: _Link) -> list[int]:
        return [joint for joint in chains[link.joint] if joint not in chains[other.joint]]

    def leg(lowest: _Link, other: _Link) -> _Leg:
        on_joint = (each for each in low_first if each.joint == lowest.joint)
        foot = next((each for each in on_joint if each.rotation[2, 2] > _UPRIGHT), lowest)
        return _Leg(own(lowest, other), foot, lowest)

    for other in low_first[1:]:
        if 2 * len(own(other, low_first[0])) > len(chains[other.joint]):  # not a toe of the same leg
            legs = [leg(low_first[0], other), leg(other, low_first[0])]
            leftward = legs[0].foot.rotation[:, 1]
            return sorted(legs, key=lambda each: -float(leftward @ each.lowest.position))
    raise ProfileError("The URDF has no two limbs with moving joints, so its feet cannot be guessed.")


def _comment(text: str) -> str:
    lines = textwrap.wrap("".join(filter(str.isprintable, text)), 108, break_on_hyphens=False)
    return "".join(f"# {line}\n" for line in lines)


def _line(key: str, value: str | Floats | tuple[float, ...]) -> str:
    if isinstance(value, str):
        return tomli_w.dumps({key: value})
    return f"{key} = {[round(float(number), 4) + 0.0 for number in value]}\n"


def _entry(kind: str, remark: str, **values: str | Floats | tuple[float, ...]) -> str:
    return f"\n{_comment(remark)}[[{kind}]]\n" + "".join(_line(*item) for item in values.items())


def _imu(name: str, joint: int, links: list[_Link]) -> str:
    link = next(link for link in links if link.joint == joint)
    remark = "GUESSED: the link. MEASURE: xyz (m) and rpy (rad), the sensor's place and axes in that link."
    return _entry("imu", remark, name=name, link=link.name, xyz=(0, 0, 0), rpy=(0, 0, 0))


def _bends(side: str, leg: _Leg, model: Any, links: list[_Link]) -> str:
    has_ankle = len(leg.joints) >= _JOINTS_WITH_AN_ANKLE
    places = [("hip", 0, "leg", -3 if has_ankle else -1)] + [("ankle", -2, "foot", -1)] * has_ankle
    text = ""
    for bend, at, part, carrier in places:
        imu = f"{side}_{part}"
        remark = f"GUESSED: that it bends here. If not, or if it has no IMU {imu}, delete both entries."
        text += _entry("flexibility", remark, name=f"{side}_{bend}", joint=model.names[leg.joints[at]])
        text += _comment(
            "MEASURE, to walk it or for the dynamic observers: stiffness = [x, y, z] (N.m/rad) and damping."
        )
        text += _imu(imu, leg.joints[carrier], links)
    return text


def _foot(side: str, leg: _Leg, links: list[_Link]) -> str:
    hip = next(link for link in links if link.joint == leg.joints[0])
    length = float(np.linalg.norm(hip.position - leg.lowest.position))
    remark = (
        f"GUESSED: the sole, at {leg.lowest.name}, the limb's lowest frame; its size, from the leg's length. "
        "MEASURE: the sole, the toe and each force sensor, in m in the link's frame."
    )
    if leg.foot.rotation[2, 2] <= _UPRIGHT:
        remark += " This link's z does not point up: add a fixed link with x forward and z up, and name that."
    toe = leg.sole + length * np.array([_FRONT, 0, 0])
    text = _entry("foot", remark, name=side, link=leg.foot.name, sole=leg.sole, toe=toe)
    text += "[foot.force_sensors]\n"
    for end, x in (("front", _FRONT), ("back", -_BACK)):
        for edge, y in (("left", _HALF_WIDTH), ("right", -_HALF_WIDTH)):
            text += _line(f"{side}_{end}_{edge}", leg.sole + length * np.array([x, y, 0]))
    return text


def _motors(joints: list[str]) -> str:
    remark = (
        "MEASURE, to walk it: the rotor's inertia (kg.m^2) and friction (N.m.s/rad), as seen at the joint."
    )
    entries = (f"[[motor]]\n{_line('joint', joint)}armature = 0.0\ndamping = 0.0\n\n" for joint in joints)
    return f"\n{_comment(remark)}{''.join(entries)}"[:-1]


def draft_profile(urdf: str, urdf_path: str) -> str:
    """The text of a profile that loads. Its comments say what was guessed and what must be measured."""
    tree = parse_urdf(urdf)
    model = build_model(tree)
    links = _links(model)
    legs = dict(zip(("left", "right"), _legs(model, links), strict=True))
    text = _comment(
        "A DRAFT. The legs were GUESSED: the two limbs that reach lowest with every joint at zero and the "
        "root's z up. A URDF does not say where the sensors are: estimates are wrong until you have filled "
        "in all that is marked MEASURE."
    )
    text += _line("name", tree.attrib["name"][:200]) + _line("urdf", urdf_path)
    driven = [model.names[joint] for leg in legs.values() for joint in leg.joints]
    if others := [name for name in list(model.names)[2:] if name not in driven]:
        text += _comment(
            "To walk it, hold every joint but the legs' at zero: take the # from the next lines."
        )
        text += textwrap.indent(tomli_w.dumps({"locked": others}), "# ")
    text += _imu("base", _ROOT, links)
    text += "".join(_bends(side, leg, model, links) for side, leg in legs.items())
    return text + "".join(_foot(side, leg, links) for side, leg in legs.items()) + _motors(driven)
