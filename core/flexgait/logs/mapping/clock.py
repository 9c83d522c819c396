"""Which column is the time, and in which unit; for a bag, which stamps."""

import re

import numpy as np
import pyarrow as pa

from flexgait.errors import LogError
from flexgait.logs.base.timing import usual_step
from flexgait.logs.base.units import TICKS_PER_SECOND, split_unit, unit_named
from flexgait.logs.mapping.makers import XSENS_CLOCK, letters_of, maker_of
from flexgait.logs.mapping.names import words_of
from flexgait.logs.mapping.questions import Remarks
from flexgait.logs.mapping.ticks import as_ticks, fraction_of, states_its_unit
from flexgait.logs.rules import TimeRule
from flexgait.logs.sources.bags.source import HEADER, RECEIVED
from flexgait.logs.sources.base import TABLE, Source, as_floats, is_text
from flexgait.table import Floats

_TIME_WORDS = {"time", "times", "timestamp", "timestamps", "stamp", "datetime", "elapsed", "temps", "zeit"}
_TIME_NAMES = {"t", "ts", "date", "clock", "sec", "secs", "seconds", "ms", "millis", "micros", XSENS_CLOCK}
_INDEX = re.compile(r"column 1|unnamed: 0|index|__index_level_0__|#|", re.I)
_COUNTER = re.compile(
    r"(?:packet|sample|frame|sequence|(?:field)?(?:header)?seq)s?(?:counter|count|number|num|no|index|id)?"
    r"|counter|count"
)
_XIMU_PACKETS, _XIMU_HZ = "packetnumber", 256  # it counts packets of every kind, so not the samples
_SLOWEST_STEP_S = 0.5  # no IMU or encoder is sampled this slowly
_EPOCH_MS = (1e12, 4e12)
_CLOCKS_APART_NS = 2e9


def is_index(name: str) -> bool:
    return bool(_INDEX.fullmatch(name))


def _first_times(source: Source, name: str) -> Floats:
    values = as_floats(as_ticks(source.first_values(name)))
    return values[np.isfinite(values)]


def _rises(times: Floats) -> bool:
    return len(times) == 1 or bool((times[1:] > times[:-1]).sum() > 2 * (times[1:] < times[:-1]).sum())


def _plain(name: str) -> str:
    return split_unit(re.sub(r" #\d+$", "", name))[0].lower()


def _is_named_like_a_time(name: str) -> bool:
    return _plain(name) in _TIME_NAMES or bool(_TIME_WORDS & {*words_of(name)})


def _candidates(source: Source) -> list[str]:
    """The columns named or typed like a time. One named just so outranks the others."""
    if exact := [name for name in source.names if _plain(name) in ("time", "global.time")]:
        return exact
    named = [name for name in source.names if _is_named_like_a_time(name)]
    named = named or [name for name in source.names if pa.types.is_temporal(source.first_values(name).type)]
    fractions = {name: fraction_of(name, source.preview[TABLE]) for name in named}
    named = [name for name in named if name not in fractions.values()]
    rising = [name for name in named if fractions[name] or _rises(_first_times(source, name))]
    return [name for name in rising if letters_of(name) == XSENS_CLOCK] or rising


def _is_named_like_a_counter(name: str) -> bool:
    return bool(_COUNTER.fullmatch(letters_of(name)))


def _counts_samples(source: Source, name: str) -> bool:
    """It steps by one but for lost samples, and does not start again and again unless it is a byte."""
    if not _is_named_like_a_counter(name) or letters_of(name) == _XIMU_PACKETS:
        return False
    counts = _first_times(source, name)
    steps = np.diff(counts)
    return bool(len(steps) and np.mean(steps == 1) >= 0.75 and ((steps < 0).sum() < 2 or counts.max() == 255))


def _at_a_rate(
    source: Source, counter: str | None, rate_hz: float | None, remarks: Remarks
) -> TimeRule | None:
    """The clock of a log that has no times. A counter shows the samples that were lost."""
    counter = counter or next((name for name in source.names if _counts_samples(source, name)), None)
    if not rate_hz and source.rate_hz:
        rate_hz = source.rate_hz
        remarks.guesses.append(f"The rate is taken as {rate_hz:g} Hz, from the lines above the header.")
    if rate_hz:
        return TimeRule(column=counter, rate_hz=rate_hz)
    question, answers = "The log has no time column. At what rate was it sampled?", {}
    if _XIMU_PACKETS in map(letters_of, source.names):
        answers = {f"{_XIMU_HZ} Hz, an x-IMU's default": {"time": {"rate_hz": _XIMU_HZ}}}
    for name in filter(_is_named_like_a_time, source.names):
        if is_text(values := source.first_values(name).drop_null()) and len(values):
            question = f"{name} holds {values[0].as_py()[:40]!r}, which does not run as a time. {question}"
            break
    remarks.ask("time.rate_hz", question, answers)
    return None


def _column(source: Source, remarks: Remarks) -> TimeRule | None:
    candidates = _candidates(source)
    if len(candidates) == 1:
        return TimeRule(column=candidates[0])
    if not candidates and not source.rate_hz:
        others = [name for name in source.names if not _is_named_like_a_counter(name)]
        steps = {name: np.diff(_first_times(source, name)) for name in others}
        candidates = [name for name, each in steps.items() if len(each) > 3 and (each > 0).all()]
        candidates = [name for name in candidates if not (is_index(name) and (steps[name] == 1).all())]
    if not candidates:
        return _at_a_rate(source, None, None, remarks)
    answers = {name: {"time": {"column": name}} for name in candidates}
    remarks.ask("time.column", "Which column is the time? If none is, give the rate.", answers)
    return None


def _unit(source: Source, name: str, has_imus: bool, remarks: Remarks) -> str | None:
    unit = split_unit(name)[1] or unit_named("".join(words_of(name)[-1:]))
    if unit in TICKS_PER_SECOND:
        return unit
    if (maker := maker_of(source)) and "time" in maker.units:
        return maker.units["time"]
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
    column = given.column
    if letters_of(column or "") == _XIMU_PACKETS or (given.rate_hz and not column):
        return _at_a_rate(source, None, given.rate_hz, remarks)
    if column and given.unit in (None, "s") and _counts_samples(source, column):
        return _at_a_rate(source, column, given.rate_hz, remarks)
    if column:
        return TimeRule(column=column, unit=given.unit, rate_hz=given.rate_hz)
    found = _column(source, remarks)
    return found.model_copy(update={"unit": given.unit}) if found and not found.rate_hz else found


def with_time_unit(source: Source, rule: TimeRule, has_imus: bool, remarks: Remarks) -> TimeRule:
    if rule.column is None:
        return rule
    values = source.first_values(rule.column)
    if len(values) and not len(_first_times(source, rule.column)):
        texts = (f"holds {text!r}" for text in values.to_pylist() if isinstance(text, str))
        example = next(texts, "is empty")
        raise LogError(f"The time column, {rule.column}, {example}. It needs numbers, h:m:s or dates.")
    if states_its_unit(values):
        return TimeRule(column=rule.column)
    if rule.unit or rule.rate_hz:
        return rule
    if letters_of(rule.column) == XSENS_CLOCK and (maker := maker_of(source)):
        return TimeRule(column=rule.column, rate_hz=maker.ticks_hz)
    return TimeRule(column=rule.column, unit=_unit(source, rule.column, has_imus, remarks))


def bag_stamps(source: Source, streams: list[str], remarks: Remarks) -> str | None:
    """Header stamps if every topic has them, all on one clock."""
    stamps = {stream: as_floats(source.preview[stream][HEADER]) for stream in streams}
    if unstamped := [stream for stream, each in stamps.items() if not each.any() or not _rises(each)]:
        remarks.guesses.append(f"{unstamped[0]} has no running header stamps, so times of arrival are used.")
        return RECEIVED
    arrivals = {stream: as_floats(source.preview[stream][RECEIVED]) for stream in streams}
    arrivals = {stream: each[stamps[stream] != 0] for stream, each in arrivals.items()}
    stamps = {stream: each[each != 0] for stream, each in stamps.items()}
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
