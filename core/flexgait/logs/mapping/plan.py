"""Completing a mapping for one file."""

import math
import re
from dataclasses import dataclass
from difflib import get_close_matches
from typing import TYPE_CHECKING

from flexgait.errors import LogError
from flexgait.logs.base.timing import usual_step
from flexgait.logs.base.units import ANY_FACTOR, kind_of, split_unit
from flexgait.logs.base.wording import listed
from flexgait.logs.mapping import clock, scales
from flexgait.logs.mapping.questions import Question, Remarks
from flexgait.logs.mapping.sensors import OPTIONAL_KINDS, match_sensors, needed_columns
from flexgait.logs.mapping.ticks import states_its_unit
from flexgait.logs.rules import Channel, LogMapping, TimeRule
from flexgait.logs.sources.bags.source import RECEIVED, BagSource
from flexgait.logs.sources.base import Source, as_floats, is_text
from flexgait.logs.sources.numbers import is_number
from flexgait.logs.sources.text import TextSource

if TYPE_CHECKING:
    from flexgait.model import Robot

_MOST_FIRST_WORDS = 32  # a column with more, in its first rows, is free text


@dataclass(frozen=True)
class Plan:
    """All that reading needs. It can be followed once there are no questions.

    Attributes:
        mapping: the given one, with every guess written out.
        channels: each column that the log will give, but for `time`.
        missing: what the robot needs and the file lacks.
    """

    mapping: LogMapping
    channels: dict[str, Channel]
    guesses: tuple[str, ...]
    questions: tuple[Question, ...]
    missing: tuple[str, ...]


def _spelled_as_in(source: Source, name: str) -> str | None:
    """Letter case may differ, and so may a unit in brackets that only the file has."""
    if name in source.names:
        return name
    wanted = name.strip().lower()
    longer = [column for column in source.names if column.lower().startswith(wanted)]
    alike = [column for column in longer if column.lower() == wanted]
    alike = alike or [c for c in longer if split_unit(c, suffixes=False)[0].lower() == wanted]
    return alike[0] if len(alike) == 1 else None


def _lacking(source: Source, name: str, target: str) -> LogError:
    nearest = listed(get_close_matches(name, source.names, n=3, cutoff=0.0))
    return LogError(f"The mapping takes {target} from {name!r}, which the log lacks. Nearest: {nearest}.")


def _given_channels(source: Source, given: LogMapping, remarks: Remarks) -> dict[str, Channel]:
    channels = {}
    for target, channel in given.columns.items():
        if column := _spelled_as_in(source, channel.source):
            channels[target] = channel.model_copy(update={"source": column})
        elif kind_of(target) in OPTIONAL_KINDS:
            remarks.guesses.append(f"The log lacks {channel.source!r}, so {target} is left out.")
        else:
            raise _lacking(source, channel.source, target)
    return channels


def _given_time(source: Source, rule: TimeRule) -> TimeRule:
    if rule.column is None:
        return rule
    if not (column := _spelled_as_in(source, rule.column)):
        raise _lacking(source, rule.column, "the time")
    return rule.model_copy(update={"column": column})


def _other_columns(source: Source, taken: set[str | None]) -> dict[str, Channel]:
    """A table's remaining numbers and words, under their own names."""

    def is_kept(name: str) -> bool:
        values = source.first_values(name)
        is_free_text = is_text(values) and len(values.unique()) > _MOST_FIRST_WORDS
        is_date = states_its_unit(values) and not is_text(values)
        return not (name in taken or name == "time" or clock.is_index(name) or is_free_text or is_date)

    return {name: Channel(source=name) for name in source.names if is_kept(name)}


def _bag_clock(
    source: BagSource, channels: dict[str, Channel], given: TimeRule, remarks: Remarks
) -> TimeRule:
    """The leading topic is the given one, else the fastest with a gyro, else the fastest."""
    if not channels:
        raise LogError(f"None of its fields is a known sensor's. Map them: {listed(source.names)}.")
    streams = list(dict.fromkeys(source.stream_of(channel.source) for channel in channels.values()))
    gyros = {source.stream_of(c.source) for target, c in channels.items() if kind_of(target) == "gyro"}
    named = re.sub(r" #\d+$", "", given.topic or "")
    leaders = [s for s in streams if named in ("", source.streams[s].topic, source.streams[s].origin)]
    if not leaders:
        raise LogError(f"The mapping's clock, {given.topic}, is not among its topics: {listed(streams)}.")
    stamps = given.stamps or clock.bag_stamps(source, streams, remarks)
    steps = {s: usual_step(as_floats(source.preview[s][stamps or RECEIVED])) or math.inf for s in streams}
    leader = min(leaders, key=lambda stream: (stream not in gyros, float(f"{steps[stream]:.1e}")))
    leader = given.topic if given.topic and given.topic != named and given.topic in leaders else leader
    return TimeRule.model_validate({"topic": leader, "stamps": stamps})


def _ask_about_decimals(source: Source, remarks: Remarks) -> None:
    if isinstance(source, TextSource) and (cell := source.doubtful_number):
        answers = {"decimal comma": {"text": {"decimal": ","}}, "decimal point": {"text": {"decimal": "."}}}
        remarks.ask("text.decimal", f"The number {cell} can be read in two ways. Which is meant?", answers)


def _sensor_channels(
    source: Source, robot: "Robot | None", given: LogMapping, time: TimeRule | None, remarks: Remarks
) -> tuple[dict[str, Channel], set[str]]:
    channels = _given_channels(source, given, remarks)
    taken = {channel.source for channel in channels.values()} | {time.column or "" if time else ""}
    matched, asked = match_sensors(source, robot, given, taken, remarks)
    channels |= {target: Channel(source=column) for target, column in matched.items()}
    for target, channel in channels.items():
        values = source.first_values(channel.source)
        if kind_of(target) and is_text(values) and values.null_count < len(values):
            example = min(values.drop_null().to_pylist(), key=is_number)
            raise LogError(f"The column {channel.source} holds text, such as {example!r}.")
    channels = scales.with_units(source, channels, given, remarks)
    if robot:
        renamed = {t: channels[t] for t, column in matched.items() if column.lower() != t.lower()}
        scales.ask_about_signs(source, renamed, remarks)
    if slower := [t for t, c in channels.items() if not c.interpolate and scales.is_slower(source, c.source)]:
        channels |= {target: channels[target].model_copy(update={"interpolate": True}) for target in slower}
        remarks.guesses.append(f"Columns that are empty on a regular beat are slower: {listed(slower)}.")
    return channels, asked


def make_plan(source: Source, robot: "Robot | None", given: LogMapping) -> Plan:
    remarks = Remarks()
    _ask_about_decimals(source, remarks)
    is_bag = isinstance(source, BagSource)
    time = None if is_bag else clock.table_clock(source, _given_time(source, given.time), remarks)
    sensors, asked = _sensor_channels(source, robot, given, time, remarks)
    if isinstance(source, BagSource) and (sensors or not remarks.questions):
        time = _bag_clock(source, sensors, given.time, remarks)
    elif time:
        time = clock.with_time_unit(source, time, "gyro" in map(kind_of, sensors), remarks)
    taken = {channel.source for channel in sensors.values()} | {time.column if time else None}
    order = {name: position for position, name in enumerate(source.names)}
    channels = ({} if is_bag else _other_columns(source, taken)) | sensors
    # A guess that is written out counts as settled, so what is still asked about stays out.
    open_targets = {t for q in remarks.questions for choice in q.choices for t in choice.mapping.columns}
    telling = {
        target: c
        for target, c in sensors.items()
        if c != Channel(source=target, unit=c.unit) or ANY_FACTOR.get(c.unit or "", 1) != 1
        if target not in open_targets
    }
    needed = needed_columns(robot) if robot else []
    return Plan(
        mapping=given.model_copy(update={"time": time or given.time, "columns": given.columns | telling}),
        channels=dict(sorted(channels.items(), key=lambda item: order[item[1].source])),
        guesses=tuple(remarks.guesses),
        questions=tuple(remarks.questions),
        missing=tuple(name for name in needed if name not in sensors and name not in asked),
    )
