"""Units, signs and slow sensors, from a column's name and its first values."""

import math
import re
from collections import defaultdict

import numpy as np

from flexgait.errors import LogError
from flexgait.logs.base.units import FACTORS, STANDARD_GRAVITY, kind_of, split_unit, without_wraps
from flexgait.logs.mapping.makers import letters_of, maker_of
from flexgait.logs.mapping.names import RAW_COUNTS, meaning_of, words_of
from flexgait.logs.mapping.questions import Remarks
from flexgait.logs.mapping.sensors import topic_and_field
from flexgait.logs.rules import Channel, LogMapping
from flexgait.logs.sources.base import TABLE, Source, as_floats
from flexgait.table import Floats

_FASTEST_GYRO = 40.0  # rad/s: beyond the range of common gyros, 2000 deg/s
_WIDEST_JOINT = 2 * math.pi + 0.1  # rad
_WIDEST_SHIFTED_JOINT = 2 * _WIDEST_JOINT  # rad: from an encoder that is a turn off
_PULLING_FOOT = -20.0  # N: more than a force sensor's offset
_NOUNS = {"gyro": "the gyros", "accel": "the accelerometers", "q": "the joint angles"}
_LIKELY_UNITS = {"gyro": ("rad/s", "deg/s"), "accel": ("m/s^2", "g", "mg"), "q": ("rad", "deg")}


def _si(kind: str) -> str:
    return next(iter(FACTORS[kind]))


def _stated_unit(source: Source, target: str, column: str, kind: str) -> str | None:
    """The unit that the format or the column's name fixes. Flexgait's own names mean SI."""
    name = topic_and_field(source, column)[1]
    meaning = meaning_of(name)
    is_own = meaning is not None and meaning.is_own
    unit = split_unit(name, suffixes=not is_own)[1]
    if unit in FACTORS[kind] and not source.is_si:
        return unit
    if unit and is_own:
        raise LogError(f"The column {column} is in {unit}, which is not a unit of {kind}.")
    if not (is_own or source.is_si) and RAW_COUNTS & {*words_of(name)}:
        raise LogError(f"The column {column} holds raw counts. Export the sensor's calibrated values.")
    is_respelled = letters_of(name) == letters_of(target)
    is_ros = re.search(r"(angular_velocity|linear_acceleration)[./][xyz]$", name, re.I)
    return _si(kind) if source.is_si or is_own or is_respelled or is_ros else None


def _evident_unit(kind: str, values: dict[str, Floats]) -> tuple[str, str] | None:
    """The unit that the first values show, and how."""
    finite = [np.abs(each[np.isfinite(each)]) for each in values.values()]
    if kind == "accel":
        typical = [float(np.median(each)) if len(each) else 0.0 for each in finite]
        gravity = math.hypot(*typical) / math.sqrt(len(typical) / 3)
        for unit, factor in FACTORS[kind].items():
            if 0.7 < gravity * factor / STANDARD_GRAVITY < 1.4:
                return unit, f"gravity reads {gravity:.3g}"
        return None
    # Several samples must agree, so that one wild value decides nothing. Far larger values are raw counts.
    largest = max((float(np.quantile(each, 0.98)) for each in finite if len(each)), default=0.0)
    if kind == "gyro":
        unit, is_evident = "deg/s", _FASTEST_GYRO < largest < 2500
    else:
        unit, is_evident = "deg", _WIDEST_JOINT < largest < 361 and _are_beyond_radians(list(values.values()))
    return (unit, f"they reach {largest:.3g}, too much for radians") if is_evident else None


def _are_beyond_radians(angles: list[Floats]) -> bool:
    """Radians may wrap, or lie whole turns off. But no joint moves by a turn, and few lie far off at once."""
    angles = [each[np.isfinite(each)] for each in angles if np.isfinite(each).any()]
    moves = (np.cumsum(without_wraps(np.diff(each, prepend=each[0]))) for each in angles)
    far = sum(abs(float(np.median(each))) > _WIDEST_SHIFTED_JOINT for each in angles)
    spans = (np.ptp(np.quantile(each, [0.02, 0.98])) for each in moves)
    return far >= max(2, len(angles) / 3) or any(span > _WIDEST_JOINT for span in spans)


def _guessed_unit(source: Source, kind: str, channels: dict[str, Channel], remarks: Remarks) -> str | None:
    if (maker := maker_of(source)) and (unit := maker.units.get(kind)):
        remarks.guesses.append(
            f"{_NOUNS[kind].capitalize()} are taken as {unit}, as {maker.name} writes them."
        )
        return unit
    if kind not in _NOUNS:
        remarks.guesses.append(f"The {kind} columns state no unit, and are taken as {_si(kind)}.")
        return _si(kind)
    values = {target: as_floats(source.first_values(channel.source)) for target, channel in channels.items()}
    if evident := _evident_unit(kind, values):
        remarks.guesses.append(f"{_NOUNS[kind].capitalize()} are taken as {evident[0]}: {evident[1]}.")
        return evident[0]
    answers = {unit: {"units": {kind: unit}} for unit in _LIKELY_UNITS[kind]}
    example = next(iter(channels.values())).source
    remarks.ask(f"units.{kind}", f"In which unit are {_NOUNS[kind]}, such as {example}?", answers)
    return None


def with_units(
    source: Source, channels: dict[str, Channel], given: LogMapping, remarks: Remarks
) -> dict[str, Channel]:
    """Each sensor column with its unit. Those whose unit must be asked have none."""
    units: dict[str, str | None] = {}
    unknown: dict[str, dict[str, Channel]] = defaultdict(dict)
    for target, channel in channels.items():
        kind = kind_of(target)
        if kind and not (kind == "mocap" and target[-2] == "q"):
            told = channel.unit or given.units.get(kind)
            units[target] = told or _stated_unit(source, target, channel.source, kind)
            if not units[target]:
                unknown[kind][target] = channel
    for kind in sorted(unknown, key=lambda each: each in ("dq", "qref")):
        if kind not in ("dq", "qref"):
            units |= dict.fromkeys(unknown[kind], _guessed_unit(source, kind, unknown[kind], remarks))
            continue
        remarks.guesses.append(f"The {kind} columns state no unit, and follow the joint angles.")
        for target in unknown[kind]:
            angle = units.get(f"q.{target.partition('.')[2]}", "rad")
            unit = angle if kind == "qref" else f"{angle}/s"
            units[target] = unit if unit in FACTORS[kind] else angle and _si(kind)
    return {name: c.model_copy(update={"unit": units.get(name, c.unit)}) for name, c in channels.items()}


def ask_about_signs(source: Source, channels: dict[str, Channel], remarks: Remarks) -> None:
    """A force-torque sensor often reads the ground's push as negative; a foot cannot pull."""
    forces = {target: channel for target, channel in channels.items() if kind_of(target) == "force"}
    loads = {}
    for target, channel in forces.items():
        values = as_floats(source.first_values(channel.source))
        values = values[np.isfinite(values)] * FACTORS["force"][channel.unit or "N"]
        loads[target] = float(np.quantile(values, [0.25, 0.75]).mean()) if len(values) else 0.0
    if not (pulling := [target for target, load in loads.items() if load < _PULLING_FOOT]):
        return
    # An unloaded sensor does not show its sign. It goes with those that pull, unless others push.
    turned = pulling if max(loads.values()) > -_PULLING_FOOT else list(forces)
    answers = {
        label: {
            "columns": {t: {"from": c.source, "sign": sign if t in turned else 1} for t, c in forces.items()}
        }
        for label, sign in (("turn them", -1), ("keep them", 1))
    }
    which = "the forces" if len(turned) == len(forces) else "the negative forces"
    question = f"{forces[pulling[0]].source} is negative under load. Should the signs of {which} be turned?"
    remarks.ask(f"columns.{next(iter(forces))}", question, answers)


def is_slower(source: Source, column: str) -> bool:
    """Whether a table's column is empty on a regular beat: its sensor has a lower rate than the rows."""
    values = source.first_values(column)
    if source.stream_of(column) != TABLE or 3 * values.null_count < len(values):
        return False
    gaps = np.diff(np.flatnonzero(np.isfinite(as_floats(values))))
    return len(gaps) >= 3 and bool(np.median(gaps) > 1 and np.quantile(gaps, 0.9) <= 3 * np.median(gaps))
