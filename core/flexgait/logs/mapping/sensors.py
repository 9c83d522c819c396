"""Matching the sensors that a file names with those of a robot."""

from collections import defaultdict
from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import TYPE_CHECKING

import numpy as np

from flexgait.errors import LogError
from flexgait.logs.base.wording import listed
from flexgait.logs.mapping.names import BARE, Meaning, meaning_of, telling_words
from flexgait.logs.mapping.questions import Remarks
from flexgait.logs.rules import LogMapping
from flexgait.logs.sources.base import Source, as_floats, is_text
from flexgait.table import axes

if TYPE_CHECKING:
    from flexgait.model import Robot

IMU, JOINT, FORCE, LINK = "IMU", "joint", "force sensor", "captured link"
OPTIONAL_KINDS = ("dq", "tau", "qref", "mocap")
_ROLES = {"gyro": IMU, "accel": IMU, "force": FORCE, "mocap": LINK}
_MOST_CHOICES = 64


@dataclass(eq=False)
class _Sensor:
    """The columns of a file that belong to one IMU, joint, force sensor or captured link."""

    role: str
    owner: str
    topic: str
    is_own: bool
    columns: dict[str, Meaning] = field(default_factory=dict)
    second_topic: str = ""

    @property
    def label(self) -> str:
        if self.topic:
            return f"{self.topic}:{self.owner}" if self.role == JOINT else self.topic
        return self.owner if len(self.columns) > 1 and self.owner else next(iter(self.columns))

    def has(self, kind: str) -> bool:
        return any(meaning.kind == kind for meaning in self.columns.values())

    def targets(self, name: str, role: str) -> Iterator[tuple[str, str]]:
        """Flexgait's name and the file's for each column, if this sensor is the robot's `name`."""
        for column, meaning in self.columns.items():
            kind = meaning.kind if meaning.kind != BARE else "force" if role == FORCE else "q"
            yield ".".join(filter(None, (kind, name, meaning.axis))), column


def needed_columns(robot: "Robot") -> list[str]:
    imus = [name for imu in robot.imus for kind in ("gyro", "accel") for name in axes(f"{kind}.{imu.name}")]
    forces = [f"force.{sensor}" for foot in robot.feet for sensor in foot.sensors]
    return [*(f"q.{joint}" for joint in robot.joints), *imus, *forces]


def topic_and_field(source: Source, column: str) -> tuple[str, str]:
    topic = source.origin_of(column)
    return topic, column[len(topic) + 1 :] if topic else column


def _sensors_in(source: Source, columns: Collection[str]) -> list[_Sensor]:
    sensors: dict[tuple[str, str, str, bool], _Sensor] = {}
    for column in columns:
        topic, name = topic_and_field(source, column)
        meaning = meaning_of(name, topic)
        if meaning and meaning.is_stray and not np.nan_to_num(as_floats(source.first_values(column))).any():
            continue  # a driver with a topic for each vector leaves the other at zero
        if meaning and (meaning.is_own or meaning.axis or not is_text(source.first_values(column))):
            role = BARE if meaning.kind == BARE else _ROLES.get(meaning.kind, JOINT)
            key = (role, meaning.owner, topic, meaning.is_own)
            sensors.setdefault(key, _Sensor(*key)).columns[column] = meaning
    found = [each for each in sensors.values() if each.is_own or each.role != IMU or len(each.columns) > 2]
    return _with_halves_joined(found)


def _with_halves_joined(sensors: list[_Sensor]) -> list[_Sensor]:
    """A gyro on one topic and an accelerometer on another are one IMU if the topics agree otherwise."""
    halves: dict[str, list[_Sensor]] = defaultdict(list)
    for sensor in sensors:
        if sensor.topic and sensor.has("gyro") != sensor.has("accel"):
            halves[sensor.owner].append(sensor)
    for first, *others in halves.values():
        if len(others) == 1 and first.has("gyro") != others[0].has("gyro"):
            first.columns |= others[0].columns
            first.second_topic = others[0].topic
            sensors.remove(others[0])
    return sensors


def _alike(name: str, role: str, sensors: Sequence[_Sensor], rivals: Collection[str]) -> list[_Sensor]:
    """The sensors that this name may stand for, by the strictest test that any passes."""
    words, others = telling_words(name), {*rivals} - {name}

    def is_within(sensor: _Sensor) -> bool:
        has = set(telling_words(sensor.owner))
        closer = any({*words} < {*telling_words(rival)} <= has for rival in others)
        return role in (IMU, FORCE) and bool(words) and {*words} <= has and not (closer or sensor.is_own)

    fitting = [sensor for sensor in sensors if sensor.role == role and sensor.owner not in others]
    bare = [sensor for sensor in sensors if sensor.role == BARE and role in (JOINT, FORCE)]
    own = [sensor for sensor in fitting if sensor.is_own and sensor.owner == name]
    same = [sensor for sensor in fitting + bare if sensor.owner.lower() == name.lower()]
    worded = [sensor for sensor in fitting + bare if words and telling_words(sensor.owner) == words]
    if role == JOINT:  # a joint's angle, speed and torque may be named in different ways
        return own or list(dict.fromkeys(same + worded))
    return own or same or worded or [sensor for sensor in fitting if is_within(sensor)]


class _Matching:
    def __init__(self, source: Source, given: LogMapping, taken: Collection[str], remarks: Remarks) -> None:
        self._source, self._given, self._remarks = source, given, remarks
        self.free = _sensors_in(source, [column for column in source.names if column not in taken])
        self.candidates: dict[str, list[str]] = defaultdict(list)
        self.asked: set[str] = set()

    def assign(self, sensor: _Sensor, name: str, role: str) -> None:
        self.free.remove(sensor)
        for target, column in sensor.targets(name, role):
            if target not in self._given.columns:
                self.candidates[target].append(column)

    def _is_settled(self, name: str, role: str) -> bool:
        prefix = {IMU: "gyro", JOINT: "q", FORCE: "force", LINK: "mocap"}[role]
        targets = axes(f"{prefix}.{name}") if role in (IMU, LINK) else [f"{prefix}.{name}"]
        return any(target in self._given.columns or target in self.candidates for target in targets)

    def _ask(self, name: str, role: str, sensors: Sequence[_Sensor]) -> None:
        answers = {s.label: {"columns": dict(s.targets(name, role))} for s in sensors[:_MOST_CHOICES]}
        self._remarks.ask(f"columns.{name}", f"Which of the log's sensors is the {role} {name}?", answers)
        self.asked.update(target for sensor in sensors for target, _ in sensor.targets(name, role))

    def follow_topics(self) -> None:
        topics = {topic_and_field(self._source, column)[0] for column in self._source.names}
        for topic, name in self._given.topics.items():
            if topic not in topics:
                known = listed(sorted(topics - {""})) or "none"
                raise LogError(f"The mapping names the topic {topic}, which the log lacks. It has: {known}.")
            named = [sensor for sensor in self.free if topic in (sensor.topic, sensor.second_topic)]
            for sensor in [each for each in named if each.role in (IMU, FORCE, LINK)]:
                self.assign(sensor, name, sensor.role)

    def match(self, role: str, names: Mapping[str, Sequence[str]]) -> None:
        """Find each of the robot's `names`, under that name or else under one of its aliases."""
        unmatched = []
        for name, aliases in names.items():
            alike = (_alike(each, role, self.free, names) for each in (name, *aliases))
            found = next(filter(None, alike), [])
            if role != JOINT and self._is_settled(name, role) and not any(s.owner == name for s in found):
                continue
            if len(found) > 1 and role in (IMU, FORCE):
                self._ask(name, role, found)
                continue
            for sensor in found:
                self.assign(sensor, name, role)
                if role in (IMU, FORCE) and telling_words(sensor.owner) != telling_words(name):
                    guess = f"{sensor.label} is taken for the {role} {name}, by its name."
                    self._remarks.guesses.append(guess)
            if role != LINK and not self._is_settled(name, role):
                unmatched.append(name)
        left = [s for s in self.free if s.role == role and not s.is_own and (role != JOINT or s.has("q"))]
        if role == IMU and len(names) == len(unmatched) == len(left) == 1:
            self._remarks.guesses.append(f"The log's only IMU is taken for the robot's, {unmatched[0]}.")
            self.assign(left[0], unmatched[0], role)
        elif len(left) >= len(unmatched):
            for name in unmatched:
                self._ask(name, role, left)

    def keep_their_names(self, foreign_imus: bool, foreign_others: bool) -> None:
        for sensor in list(self.free):
            is_kept = foreign_imus if sensor.role == IMU else foreign_others and sensor.role != BARE
            if sensor.is_own or is_kept:
                self.assign(sensor, sensor.owner or ("imu" if sensor.role == IMU else "sensor"), sensor.role)

    def settle(self) -> dict[str, str]:
        """The targets that have one candidate. For the others, ask, once for all that share their topics."""
        contests: dict[tuple[str, ...], dict[str, list[str]]] = defaultdict(dict)
        for target, columns in self.candidates.items():
            if len(columns) > 1:
                topics = tuple(topic_and_field(self._source, column)[0] for column in columns)
                contests[topics if len({*topics}) == len(columns) else tuple(columns)][target] = columns
        for labels, targets in contests.items():
            answers = {
                label: {"columns": {target: columns[position] for target, columns in targets.items()}}
                for position, label in enumerate(labels)
            }
            question = f"The log has {listed([*targets], 3)} more than once. Which is meant?"
            self._remarks.ask(f"columns.{next(iter(targets))}", question, answers)
            self.asked.update(targets)
        return {target: columns[0] for target, columns in self.candidates.items() if len(columns) == 1}


def match_sensors(
    source: Source, robot: "Robot | None", given: LogMapping, taken: Collection[str], remarks: Remarks
) -> tuple[dict[str, str], set[str]]:
    """The file's column for each of Flexgait's that `given` leaves open, and the targets asked about."""
    matching = _Matching(source, given, taken, remarks)
    matching.follow_topics()
    if robot:
        matching.match(JOINT, dict.fromkeys(robot.joints, ()))
        matching.match(FORCE, {sensor: () for foot in robot.feet for sensor in foot.sensors})
        matching.match(IMU, {imu.name: [imu.link] for imu in robot.imus})
        links = [*(imu.link for imu in robot.imus), *(foot.link for foot in robot.feet), "com"]
        matching.match(LINK, dict.fromkeys(links, ()))
    kinds = {target.partition(".")[0] for target in (*given.columns, *matching.candidates, *matching.asked)}
    matching.keep_their_names(
        foreign_imus=not robot or not kinds & {"q", "force", "gyro"},
        foreign_others=(not robot or "q" not in kinds) and source.is_si and not source.keeps_names,
    )
    return matching.settle(), matching.asked
