"""A proposed mapping, with what a person needs to judge it."""

import math
from contextlib import ExitStack
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any

from flexgait.logs.base.files import PathLike
from flexgait.logs.base.units import ANY_FACTOR, FACTORS, kind_of
from flexgait.logs.mapping.questions import Question
from flexgait.logs.reader import MappingLike, clock_sentence, explaining, planned
from flexgait.logs.rules import Channel, LogMapping
from flexgait.logs.sources.base import Source, as_floats, is_text

if TYPE_CHECKING:
    from flexgait.model import Robot

_SHOWN_VALUES = 8


@dataclass(frozen=True)
class ColumnPreview:
    """One column of the file.

    Attributes:
        source: its name in the file.
        target: the sensor column that it becomes, or `time`; None if it is not used.
        unit: the one that it is read in.
        first: its first values as the file has them; None stands for what is not finite.
        first_si: the same in `si_unit`, with the sign applied; empty while the unit is open.
    """

    source: str
    target: str | None
    unit: str | None
    si_unit: str | None
    first: tuple[float | str | None, ...]
    first_si: tuple[float | None, ...]


@dataclass(frozen=True)
class Proposal:
    """How a log would be read. It opens with `mapping` once there are no `questions`.

    Attributes:
        notes: sentences on the time, and on all that was guessed.
        missing: the columns that the robot needs and the file lacks.
    """

    format: str
    mapping: LogMapping
    notes: tuple[str, ...]
    questions: tuple[Question, ...]
    missing: tuple[str, ...]
    columns: tuple[ColumnPreview, ...]

    def to_dict(self) -> dict[str, Any]:
        """Plain values, fit for JSON."""
        questions = [
            vars(question)
            | {"choices": [{"label": c.label, "mapping": c.mapping.to_dict()} for c in question.choices]}
            for question in self.questions
        ]
        columns = [dict(vars(column)) for column in self.columns]
        return vars(self) | {"mapping": self.mapping.to_dict(), "questions": questions, "columns": columns}


def _finite(values: list[float]) -> tuple[float | None, ...]:
    return tuple(value if math.isfinite(value) else None for value in values)


def _preview(source: Source, name: str, target: str | None, channel: Channel | None) -> ColumnPreview:
    values = source.first_values(name).drop_null()[:_SHOWN_VALUES]
    numbers = as_floats(values).tolist()
    first = tuple(values.to_pylist()) if is_text(values) else _finite(numbers)
    kind, unit = kind_of(target or ""), channel.unit if channel else None
    if not (kind and unit and channel):
        return ColumnPreview(name, target, unit, None, first, ())
    in_si = _finite([channel.sign * ANY_FACTOR[unit] * number for number in numbers])
    return ColumnPreview(name, target, unit, next(iter(FACTORS[kind])), first, in_si)


def propose_mapping(path: PathLike, *, robot: "Robot | None" = None, mapping: MappingLike = None) -> Proposal:
    """Complete a mapping from a log's names and first rows.

    To answer a question, propose again with `mapping.merged(choice.mapping)`.

    Raises:
        LogError: the log cannot be read at all, or the mapping names what it lacks.
    """
    with ExitStack() as held:
        source, plan = planned(Path(path), robot, mapping, held)
        used: dict[str | None, tuple[str, Channel | None]] = {plan.mapping.time.column: ("time", None)}
        for target, channel in plan.channels.items():
            if kind_of(target) or channel.source != target:
                used[channel.source] = (target, channel)
        with explaining(Path(path)):
            columns = tuple(_preview(source, name, *used.get(name, (None, None))) for name in source.names)
    is_timed = not any(question.subject.startswith("time.") for question in plan.questions)
    clock = [clock_sentence(plan)] if is_timed and plan.mapping.time.model_fields_set else []
    notes = (*clock, *plan.guesses, *source.notes)
    return Proposal(source.format, plan.mapping, notes, plan.questions, plan.missing, columns)
