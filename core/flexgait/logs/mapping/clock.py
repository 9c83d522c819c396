"""Which column is the time, and in which unit; for a bag, which stamps."""

import re
from datetime import UTC, datetime, timedelta

import numpy as np
import pyarrow as pa

from flexgait.errors import LogError
from flexgait.logs.base.timing import usual_step
from flexgait.logs.base.units import TICKS_PER_SECOND, split_unit, unit_named
from flexgait.logs.mapping.names import words_of
from flexgait.logs.mapping.questions import Remarks
from flexgait.logs.rules import TimeRule
from flexgait.logs.sources.bags.source import HEADER, RECEIVED
from flexgait.logs.sources.base import Source, as_floats, is_text
from flexgait.table import Floats

_EPOCH = datetime(1970, 1, 1, tzinfo=UTC)
_TIME_WORDS = {"time", "times", "timestamp", "timestamps", "stamp", "datetime", "elapsed", "temps", "zeit"}
_XSENS_CLOCK, _XSENS_HZ = "sampletimefine", 10_000.0
_TIME_NAMES = {"t", "ts", "date", "clock", "sec", "secs", "seconds", "ms", "millis", "micros", _XSENS_CLOCK}
_INDEX = re.compile(r"column 1|unnamed: 0|index|__index_level_0__|#|", re.I)
_COUNTERS = {"packetcounter", "counter", "sample", "frame"}
_DURATION = re.compile(r"(?:(\d{1,5}):)?(\d{1,5}):(\d\d(?:\.\d*)?)")
_SLOWEST_STEP_S = 0.5  # no IMU or encoder is sampled this slowly
_EPOCH_MS = (1e12, 4e12)
_CLOCKS_APART_NS = 2e9


def is_index(name: str) -> bool:
    return bool(_INDEX.fullmatch(name))


def _parsed_ns(text: str | None) -> int | None:
    text = (text or "").strip().replace(",", ".")
    if match := _DURATION.fullmatch(text):
        return round(1e9 * (3600 * float(match[1] or 0) + 60 * float(match[2]) + float(match[3])))
    try:
        moment = datetime.fromisoformat(text.replace("/", "-"))
    except ValueError:
        return None
    time_ns = (moment.replace(tzinfo=moment.tzinfo or UTC) - _EPOCH) // timedelta(microseconds=1) * 1000
    return time_ns if abs(time_ns) < 2**62 else None


def states_its_unit(column: pa.ChunkedArray) -> bool:
    return is_text(column) or bool(pa.types.is_temporal(column.type))


def as_ticks(column: pa.ChunkedArray) -> pa.ChunkedArray:
    """Numbers as they are. Dates, times of day and durations as int64 ns; other text is null."""
    if not states_its_unit(column):
        return column
    if not is_text(column):
        is_date = pa.types.is_timestamp(column.type)
        return column.cast(pa.timestamp("ns") if is_date else pa.duration("ns"), safe=False).cast(pa.int64())
    try:
        return column.cast(pa.timestamp("ns")).cast(pa.int64())
    except pa.ArrowInvalid:
        return pa.chunked_array([[_parsed_ns(text) for text in column.to_pylist()]], pa.int64())


def _first_times(source: Source, name: str) -> Floats:
    values = as_floats(as_ticks(source.first_values(name)))
    return values[np.isfinite(values)]


def _rises(times: Floats) -> bool:
    return len(times) == 1 or bool((times[1:] > times[:-1]).sum() > 2 * (times[1:] < times[:-1]).sum())


def _candidates(source: Source) -> list[str]:
    """The columns named like a time. One named just so outranks the others."""
    plain = {name: split_unit(re.sub(r" #\d+$", "", name))[0].lower() for name in source.names}
    exact = [name for name in plain if plain[name] in ("time", "global.time")]
    named = [name for name in plain if plain[name] in _TIME_NAMES or _TIME_WORDS & {*words_of(name)}]
    return exact or [name for name in named if _rises(_first_times(source, name))]


def _column(source: Source, remarks: Remarks) -> TimeRule | None:
    candidates = _candidates(source)
    if len(candidates) == 1:
        return TimeRule(column=candidates[0])
    if not candidates and source.rate_hz:
        counters = (name for name in source.names if name.lower() in _COUNTERS)
        counter = next((name for name in counters if usual_step(_first_times(source, name)) == 1), None)
        guess = f"The rate is taken as {source.rate_hz:g} Hz, from the lines above the header."
        remarks.guesses.append(guess)
        return TimeRule(column=counter, rate_hz=source.rate_hz)
    if not candidates:
        steps = {name: np.diff(_first_times(source, name)) for name in source.names}
        candidates = [name for name, each in steps.items() if len(each) > 3 and (each > 0).all()]
        candidates = [name for name in candidates if not (is_index(name) and (steps[name] == 1).all())]
        if not candidates:
            remarks.ask("time.rate_hz", "The log has no time column. At what rate was it sampled?", {})
            return None
    answers = {name: {"time": {"column": name}} for name in candidates}
    remarks.ask("time.column", "Which column is the time? If none is, give the rate.", answers)
    return None


def _unit(source: Source, name: str, has_imus: bool, remarks: Remarks) -> str | None:
    unit = split_unit(name)[1] or unit_named("".join(words_of(name)[-1:]))
    if unit in TICKS_PER_SECOND:
        return unit
    times = _first_times(source, name)
    step = usual_step(times)
    middle = np.sort(times)[len(times) // 2] if len(times) else 0.0
    in_own_terms = name == "time" and not has_imus and not middle > _EPOCH_MS[0]
    if source.is_si or step < _SLOWEST_STEP_S or in_own_terms:
        if name.lower() != "time" and not source.is_si:
            remarks.guesses.append(f"{name} is taken as s: it steps by {step:.3g}.")
        return "s"
    if step == 1 and not _EPOCH_MS[0] < middle < _EPOCH_MS[1]:
        answers = {each: {"time": {"column": name, "unit": each}} for each in ("ms", "s")}
        question = f"The column {name} steps by 1. In which unit? If it counts samples, give the rate."
        remarks.ask("time.unit", question, answers)
        return None
    unit = next((each for each in ("ms", "us") if step / TICKS_PER_SECOND[each] < _SLOWEST_STEP_S / 10), "ns")
    if unit != "ms" and step * 1e3 / TICKS_PER_SECOND[unit] < _SLOWEST_STEP_S:
        # Below 20 Hz in one unit is above 2 kHz in the next, and neither is unheard of.
        units = ("ms", "us") if unit == "us" else ("us", "ns")
        answers = {each: {"time": {"column": name, "unit": each}} for each in units}
        remarks.ask("time.unit", f"The column {name} steps by {step:g}. In which unit?", answers)
        return None
    remarks.guesses.append(f"{name} is taken as {unit}: that gives {TICKS_PER_SECOND[unit] / step:.4g} Hz.")
    return unit


def table_clock(source: Source, given: TimeRule, remarks: Remarks) -> TimeRule | None:
    """The rule with its column settled, or None if that must be asked."""
    if given.column or given.rate_hz:
        return TimeRule(column=given.column, unit=given.unit, rate_hz=given.rate_hz)
    found = _column(source, remarks)
    return found.model_copy(update={"unit": given.unit}) if found and not found.rate_hz else found


def with_time_unit(source: Source, rule: TimeRule, has_imus: bool, remarks: Remarks) -> TimeRule:
    if rule.column is None:
        return rule
    values = source.first_values(rule.column)
    if len(values) and not len(_first_times(source, rule.column)):
        texts = (f"holds {text!r}" for text in values.to_pylist() if isinstance(text, str))
        example = next(texts, "is empty")
        raise LogError(f"The time column, {rule.column}, {example}. It needs numbers, h:m:s or ISO dates.")
    if states_its_unit(values):
        return TimeRule(column=rule.column)
    if rule.unit or rule.rate_hz:
        return rule
    if rule.column.lower() == _XSENS_CLOCK:
        return TimeRule(column=rule.column, rate_hz=_XSENS_HZ)
    return TimeRule(column=rule.column, unit=_unit(source, rule.column, has_imus, remarks))


def bag_stamps(source: Source, streams: list[str], remarks: Remarks) -> str | None:
    """Header stamps if every topic has them, all on one clock."""
    stamps = {stream: as_floats(source.preview[stream][HEADER]) for stream in streams}
    if unstamped := [stream for stream, each in stamps.items() if not each.any() or not _rises(each)]:
        remarks.guesses.append(f"{unstamped[0]} has no running header stamps, so times of arrival are used.")
        return RECEIVED
    arrivals = {stream: as_floats(source.preview[stream][RECEIVED]) for stream in streams}
    for stream in streams[1:]:
        lags = [np.median(arrivals[each] - stamps[each]) for each in (streams[0], stream)]
        own, other = stamps[streams[0]], stamps[stream]
        apart = max(other.min() - own.max(), own.min() - other.max())
        if abs(lags[0] - lags[1]) > _CLOCKS_APART_NS and apart > _CLOCKS_APART_NS:
            answers = {"times of arrival": RECEIVED, "header stamps": HEADER}
            remarks.ask(
                "time.stamps",
                f"{streams[0]} and {stream} seem stamped by different clocks. Which times should be used?",
                {label: {"time": {"stamps": which}} for label, which in answers.items()},
            )
            return None
    return HEADER
