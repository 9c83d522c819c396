"""The mapping file."""

from typing import Any, Literal, Self

import tomli_w
from pydantic import BaseModel, ConfigDict, Field, ValidationError, field_validator, model_validator

from flexgait.errors import LogError
from flexgait.logs.base.files import PathLike
from flexgait.logs.base.limits import MOST_COLUMNS
from flexgait.logs.base.units import ANY_FACTOR, FACTORS, TICKS_PER_SECOND, kind_of, unit_named
from flexgait.text_files import parse_toml, read_text

FORMAT_VERSION = 1
LONGEST_DELAY_S = 30.0
_MOST_CORRECTIONS = 200


def _checked_unit(spelling: str | None, known: dict[str, float], of: str) -> str | None:
    unit = None if spelling is None else unit_named(spelling)
    if spelling is not None and unit not in known:
        raise ValueError(f"{spelling!r} is not a unit of {of}; use one of {', '.join(known)}")
    return unit


class _Rule(BaseModel):
    model_config = ConfigDict(frozen=True, extra="forbid", populate_by_name=True, allow_inf_nan=False)


class TextRule(_Rule):
    """How to read a text table, where the file does not tell."""

    decimal: Literal[".", ","] | None = None
    encoding: str | None = None
    skip_bad_lines: bool | None = None

    @field_validator("encoding")
    @classmethod
    def _known_encoding(cls, encoding: str | None) -> str | None:
        try:
            "a".encode(encoding or "utf-8")
        except LookupError:
            raise ValueError(f"{encoding!r} is not a text encoding") from None
        return encoding


class TimeRule(_Rule):
    """The clock: a table's `column` and `unit`, or `rate_hz`; a bag's leading `topic` and its `stamps`.

    With both `column` and `rate_hz`, the column counts samples.
    """

    column: str | None = None
    unit: str | None = None
    rate_hz: float | None = Field(default=None, ge=1e-3, le=1e9)
    topic: str | None = None
    stamps: Literal["header", "received"] | None = None

    @field_validator("unit")
    @classmethod
    def _known_unit(cls, unit: str | None) -> str | None:
        return _checked_unit(unit, TICKS_PER_SECOND, "time")

    @model_validator(mode="after")
    def _one_scale(self) -> Self:
        if self.unit and self.rate_hz:
            raise ValueError("give unit or rate_hz, not both")
        return self


class Channel(_Rule):
    """Where one of Flexgait's columns comes from. `interpolate` fills a slow sensor's empty cells."""

    source: str = Field(validation_alias="from", serialization_alias="from")
    unit: str | None = None
    sign: Literal[1, -1] = 1
    interpolate: bool = False

    @field_validator("unit")
    @classmethod
    def _known_unit(cls, unit: str | None) -> str | None:
        return _checked_unit(unit, ANY_FACTOR, "a sensor")


class Correction(_Rule):
    """What puts a faulty sensor right. It acts on Flexgait's columns, in SI, and does one of five things.

    Attributes:
        columns: what it corrects. A log must have one of them at least. `time` can only be scaled,
            and speeds that are named with it get the inverse scale.
        take: the same names in another order. Each column gets the values of the one in its place here.
        scale: they are multiplied by it.
        offset, at_s: it is added to them. With `at_s` it undoes a jump: it is added from that time on, in a
            log that has that jump there.
        turn: a rotation vector, in rad, by which each three of them are turned.
        delay, drift: they are late by `delay` s at the log's start, and by `drift` s more every second.
    """

    columns: tuple[str, ...] = Field(min_length=1, max_length=MOST_COLUMNS)
    take: tuple[str, ...] = ()
    scale: float = 1.0
    offset: float = 0.0
    at_s: float | None = None
    turn: tuple[float, float, float] | None = None
    delay: float = Field(default=0.0, ge=-LONGEST_DELAY_S, le=LONGEST_DELAY_S)
    drift: float = Field(default=0.0, ge=-0.5, le=0.5)

    @model_validator(mode="after")
    def _one_sound_action(self) -> Self:
        actions = self.take, self.scale != 1, self.offset, self.turn, self.delay or self.drift
        if sum(map(bool, actions)) > 1:
            raise ValueError("give only one of take, scale, offset, turn, and delay with drift")
        if len(set(self.columns)) < len(self.columns):
            raise ValueError("a column is named twice")
        if self.take and sorted(self.take) != sorted(self.columns):
            raise ValueError("take needs the names of columns, in another order")
        if self.turn and len(self.columns) % 3:
            raise ValueError("turn needs the x, y and z of each vector")
        if not self.scale:
            raise ValueError("the scale cannot be 0")
        if "time" in self.columns and (self.scale < 0 or (any(actions) and self.scale == 1)):
            raise ValueError("the time can only be given a positive scale")
        return self

    def to_dict(self) -> dict[str, Any]:
        """Plain values, fit for JSON. What is not set is left out."""
        return self.model_dump(mode="json", exclude_defaults=True)


def _spelled_out(entries: dict[str, Any], prefix: str = "") -> dict[str, Any]:
    """Undo the short forms: a bare source, three sources for a vector, and TOML's unquoted dotted keys."""
    columns = {}
    for key, entry in entries.items():
        name = prefix + str(key)
        entry = {"from": entry} if isinstance(entry, str | list) else entry
        if not isinstance(entry, dict):
            columns[name] = entry
        elif entry and not {"from", "source", "unit", "sign", "interpolate"} & set(entry):
            columns |= _spelled_out(entry, f"{name}.")
        elif isinstance(sources := entry.get("from"), list):
            signs = entry["sign"] if isinstance(entry.get("sign"), list) else [entry.get("sign", 1)] * 3
            if len(sources) != 3 or len(signs) != 3:
                raise ValueError(f"{name} is a vector: give three columns, and one sign or three")
            for axis, source, sign in zip("xyz", sources, signs, strict=True):
                columns[f"{name}.{axis}"] = entry | {"from": source, "sign": sign}
        else:
            columns[name] = entry
    return columns


class LogMapping(_Rule):
    """How a file's columns become Flexgait's, where that cannot be guessed. See docs/engineer/logs.md."""

    format_version: int = FORMAT_VERSION
    text: TextRule = TextRule()
    time: TimeRule = TimeRule()
    units: dict[str, str] = Field(default_factory=dict)
    topics: dict[str, str] = Field(default_factory=dict)
    columns: dict[str, Channel] = Field(default_factory=dict)
    corrections: tuple[Correction, ...] = Field(default=(), max_length=_MOST_CORRECTIONS)

    @field_validator("format_version")
    @classmethod
    def _known_version(cls, version: int) -> int:
        if version > FORMAT_VERSION:
            raise ValueError(f"this Flexgait reads up to format {FORMAT_VERSION}; upgrade it")
        return version

    @field_validator("units")
    @classmethod
    def _known_units(cls, units: dict[str, str]) -> dict[str, str | None]:
        if unknown := [kind for kind in units if kind not in FACTORS]:
            raise ValueError(f"{unknown[0]!r} is not one of {', '.join(FACTORS)}")
        return {kind: _checked_unit(unit, FACTORS[kind], kind) for kind, unit in units.items()}

    @field_validator("columns", mode="before")
    @classmethod
    def _expand(cls, entries: Any) -> Any:
        if not isinstance(entries, dict):
            return entries
        if len(columns := _spelled_out(entries)) > MOST_COLUMNS:
            raise ValueError(f"there are {len(columns):,}; the limit is {MOST_COLUMNS:,}")
        return columns

    @field_validator("columns")
    @classmethod
    def _fitting_units(cls, columns: dict[str, Channel]) -> dict[str, Channel]:
        if "time" in columns:
            raise ValueError("the time has its own section, [time]")
        for name, channel in columns.items():
            _checked_unit(channel.unit, FACTORS.get(kind_of(name) or "", ANY_FACTOR), name)
        return columns

    @classmethod
    def from_dict(cls, content: Any) -> Self:
        """From what `to_dict` gives, or what a mapping file holds."""
        try:
            return cls.model_validate(content)
        except RecursionError:
            raise LogError("The mapping is nested too deeply.") from None
        except ValidationError as error:
            first = error.errors()[0]
            problem = "no such key" if first["type"] == "extra_forbidden" else first["msg"]
            where = ".".join(map(str, first["loc"])) or "the top"
            raise LogError(f"In the mapping, at {where}: {problem.removeprefix('Value error, ')}.") from None

    @classmethod
    def from_text(cls, toml: str) -> Self:
        return cls.from_dict(parse_toml(toml, "mapping", LogError))

    @classmethod
    def load(cls, path: PathLike) -> Self:
        return cls.from_text(read_text(path, "mapping", LogError))

    def to_dict(self) -> dict[str, Any]:
        """Plain values, fit for JSON. What is not set is left out."""
        content = self.model_dump(mode="json", by_alias=True, exclude_defaults=True)
        return {"format_version": FORMAT_VERSION, **{key: part for key, part in content.items() if part}}

    def to_toml(self) -> str:
        """The text of a mapping file, with one line for each column."""
        content, lines = self.to_dict(), []
        corrections = [f"\n[[corrections]]\n{tomli_w.dumps(each)}" for each in content.pop("corrections", [])]
        for name, channel in content.pop("columns", {}).items():
            entries = ", ".join(tomli_w.dumps({key: value}).strip() for key, value in channel.items())
            lines.append(tomli_w.dumps({name: 0}).removesuffix("0\n") + f"{{ {entries} }}\n")
        return (
            tomli_w.dumps(content)
            + ("\n[columns]\n" + "".join(lines) if lines else "")
            + "".join(corrections)
        )

    def corrected(self, *corrections: Correction) -> "LogMapping":
        """This mapping, with these corrections after its own."""
        return self.merged(LogMapping(corrections=corrections))

    def merged(self, other: "LogMapping") -> "LogMapping":
        """This mapping, with the other's entries added or put in place of its own."""
        content = self.to_dict()
        for section, entries in other.to_dict().items():
            if isinstance(entries, dict):
                content[section] = content.get(section, {}) | entries
            elif isinstance(entries, list):
                content[section] = content.get(section, []) + entries
        if other.time.unit or other.time.rate_hz:
            content["time"].pop("rate_hz" if other.time.unit else "unit", None)
        return LogMapping.from_dict(content)
