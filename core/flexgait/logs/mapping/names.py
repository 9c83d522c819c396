"""What a column's name says: the kind of sensor, whose it is, the axis and the unit."""

import re
from functools import lru_cache
from typing import NamedTuple

from flexgait.logs.base.units import FACTORS, split_unit

BARE = "bare"  # the kind of a name that could only be a joint's or a force sensor's own

_LONGEST_NAME = 300
_OWN = re.compile(
    r"(gyro|accel)\.(.+)\.([xyz])|(mocap)\.(.+)\.(q?[xyz]|qw)|(q|dq|tau|qref|force)\.(.+)(?<!\.[xyz])", re.I
)
_JIMINY = re.compile(r"(?:.*\.)?(?:Imu|Encoder|Effort|Force|Contact)Sensor\.(.+)\.(\w+)")
_JIMINY_FIELDS = {"q": "q", "v": "dq", "u": "tau", "fz": "force"}
_ROS_VECTOR = re.compile(r"(.*)(angular_velocity|linear_acceleration|wrench[./]force)[./_]([xyz])", re.I)
_JOINT_STATE = {"position": "q", "velocity": "dq", "effort": "tau"}

_KIND_WORDS = {
    "gyro": "angular velocity|angular rate|angular vel|ang vel|rotation rate|gyroscope|gyro|gyr|omega",
    "accel": "linear acceleration|accelerometer|acceleration|accel|acc",
    "force": "force|load|grf",
    "dq": "velocity|speed|vel|dq|qd|qdot",
    "tau": "torque|effort|tau",
    "qref": "qref",
    "q": "position|encoder|angle|pos|q",
}
_SHORT_FORMS = {"g": "gyro", "w": "gyro", "a": "accel", "f": "force"}
_KIND_OF_UNIT = {"rad": "q", "deg": "q", "rad/s": "dq", "deg/s": "dq", "N.m": "tau", "N": "force"}
_WISHED = {"ref", "reference", "desired", "des", "target", "cmd", "command", "commands", "setpoint"}
_DERIVED = {"free", "bias", "covariance", "error", "err", "offset", "std", "earth", "user"}
_ATTITUDES = {"quat", "quaternion", "orientation", "ori"}  # whose parts, such as q0, are no joint's
RAW_COUNTS = {"lsb", "counts", "adc"}
_FILLER = {"data", "field", "sensor", "sensors", "msg", "axis", "wrench"}
_UNTELLING = _FILLER | {"imu", "joint", "joints", "motor", "raw", "measured", "current", "ft"}
_SIDES = {"l": "left", "r": "right"}


class Meaning(NamedTuple):
    """What a name says.

    Attributes:
        owner: the sensor's or the joint's name, as the file has it; may be empty.
        is_own: the name is one of Flexgait's, but for its case and a unit in brackets.
        is_stray: it is the gyro of a topic that is named for an accelerometer, or the reverse.
    """

    kind: str
    owner: str
    axis: str = ""
    is_own: bool = False
    is_stray: bool = False


def words_of(name: str) -> list[str]:
    """`leftShankIMU2` gives left, shank, imu and 2."""
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])|(?<=[A-Z])(?=[A-Z][a-z])", " ", name)
    return re.findall(r"[^\W\d_]+|\d+", spaced.lower())


@lru_cache(maxsize=8192)
def telling_words(name: str) -> tuple[str, ...]:
    """The words that tell one sensor from another, sorted: `/imu/l_shank` and `shank_left` agree."""
    return tuple(sorted(_SIDES.get(word, word) for word in words_of(name) if word not in _UNTELLING))


def _own_meaning(name: str) -> Meaning | None:
    if not (match := _OWN.fullmatch(split_unit(name, suffixes=False)[0])):
        return None
    kind, owner, *axis = (part for part in match.groups() if part)
    return Meaning(kind.lower(), owner if kind.islower() else owner.lower(), "".join(axis).lower(), True)


def _jiminy_meaning(owner: str, field: str) -> Meaning | None:
    if field[:-1] in ("gyro", "accel"):
        return Meaning(field[:-1], owner, field[-1])
    return Meaning(_JIMINY_FIELDS[field], owner) if field in _JIMINY_FIELDS else None


def _named_kind(text: str) -> str | None:
    return next((kind for kind, words in _KIND_WORDS.items() if re.search(rf"\b({words})\b", text)), None)


def _ros_vector_meaning(place: list[str], field: list[str]) -> Meaning | None:
    """The field tells the kind, whatever its topic is called: /camera/gyro/sample is a camera's."""
    kind, text = _named_kind(" ".join(field)), " ".join(place)
    if kind == "force":
        return _meaning_of_words([*place, *field], None, kind)
    named = [each for each in ("gyro", "accel") if re.search(rf"\b({_KIND_WORDS[each]})\b", text)]
    if named:
        text = re.sub(rf"\b({_KIND_WORDS['gyro']}|{_KIND_WORDS['accel']}|sample)\b", "", text)
    meaning = _meaning_of_words([*text.split(), *field], None, kind)
    return meaning._replace(is_stray=bool(named) and kind not in named) if meaning else None


def _meaning_of_words(words: list[str], unit: str | None, kind: str | None = None) -> Meaning | None:
    text = " ".join(words)
    text = re.sub(r"\b([gwaf])([xyz])\b", lambda short: f"{_SHORT_FORMS[short[1]]} {short[2]}", text)
    text = re.sub(r"\b(gyro|gyr|accel|acc)([xyz])\b|\b([xyz])(gyro|acc)\b", r"\1\4 \2\3", text)
    if kind := kind or _named_kind(text):
        text = re.sub(rf"\b({_KIND_WORDS[kind]})\b", "", text)
    else:
        kind = _KIND_OF_UNIT.get(unit or "", BARE)
    rest, is_imu = text.split(), kind in ("gyro", "accel")
    axis = next((word for word in reversed(rest) if word in ("x", "y", "z")), "")
    if (_DERIVED | RAW_COUNTS) & {*rest} or (is_imu and not axis) or (kind == "force" and axis in ("x", "y")):
        return None
    if (kind == "q" and _ATTITUDES & {*rest}) or (kind == "accel" and "angular" in rest):
        return None
    if _WISHED & {*rest}:
        if kind not in ("q", "qref", BARE):
            return None
        kind = "qref"
    if unit and unit not in FACTORS.get(kind, {}):
        return None
    dropped = _FILLER | _WISHED | ({axis} if is_imu or kind == "force" else set())
    return Meaning(kind, "_".join(word for word in rest if word not in dropped), axis if is_imu else "")


def meaning_of(name: str, topic: str = "") -> Meaning | None:
    """The meaning of a table's column, or of a field of a topic. None if it names no sensor."""
    if len(name) > _LONGEST_NAME:
        return None
    name = re.sub(r" #\d+$", "", name)
    if own := _own_meaning(name):
        return own
    if jiminy := _JIMINY.fullmatch(name):
        return _jiminy_meaning(jiminy[1], jiminy[2].lower())
    field, _, rest = name.partition(".")
    if topic and field in _JOINT_STATE and rest not in ("", "x", "y", "z"):
        if _WISHED & {*words_of(topic)}:
            return Meaning("qref", rest) if field == "position" else None
        return Meaning(_JOINT_STATE[field], rest)
    if topic and (pose := re.fullmatch(r"pose\.(position|orientation)\.([wxyz])", name)):
        link = "_".join(word for word in words_of(topic) if word not in ("pose", "mocap"))
        return Meaning("mocap", link, pose[2] if pose[1] == "position" else f"q{pose[2]}")
    if topic and name.startswith("wrench.torque"):
        return None
    if vector := _ROS_VECTOR.fullmatch(name):
        return _ros_vector_meaning([*words_of(topic), *words_of(vector[1])], words_of(name[vector.end(1) :]))
    plain, unit = split_unit(name)
    return _meaning_of_words([*words_of(topic), *words_of(plain)], unit)
