"""The ways in which a table writes a time: numbers, dates, times of day, or seconds and nanoseconds."""

import re
from datetime import UTC, datetime, timedelta

import numpy as np
import pyarrow as pa

from flexgait.logs.sources.base import as_floats, is_text

_EPOCH = datetime(1970, 1, 1, tzinfo=UTC)
_DURATION = re.compile(r"(?:(\d{1,5}):)?(\d{1,5}):(\d\d(?:\.\d*)?)(?:\s?([ap])m)?", re.I)
# 31/01/2024, 1/31/24, 31 Jan 2024 or Jan 31, 2024. Which is the day may be open, and is never needed.
_LOCAL_DATE = re.compile(r"(?:\d\d?[-./ ]+\w{1,9}|[^\W\d]{3,9}\.? \d\d?)[-./, ]+(?:\d\d){1,2}[,. ]+(?=\d+:)")
_SECONDS = re.compile(r"(-?\d{1,9}(?:\.\d*)?) ?s(?:ec)?")  # as MATLAB writes a duration
_WHOLE_SECONDS = re.compile(r"(.*?)(?:secs?|seconds)", re.I)
_NANOSECONDS = ("nsec", "nsecs", "nanosec", "nanosecs", "nanos", "nanoseconds")


def has_local_date(text: str) -> bool:
    """Whether this is a time of day after a date that is not ISO's. It is read as the time of day alone."""
    return bool(_LOCAL_DATE.match(text.strip()))


def _parsed_ns(text: str | None) -> int | None:
    text = (text or "").strip().replace(",", ".")
    if seconds_with_unit := _SECONDS.fullmatch(text):
        return round(1e9 * float(seconds_with_unit[1]))
    date = _LOCAL_DATE.match(text)
    if match := _DURATION.fullmatch(text, date.end() if date else 0):
        hours, minutes, seconds = float(match[1] or 0), float(match[2]), float(match[3])
        if (date or match[4]) and not match[1]:
            return None  # hours and minutes alone
        hours = hours % 12 + 12 * (match[4].lower() == "p") if match[4] else hours
        return round(1e9 * (3600 * hours + 60 * minutes + seconds))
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
    if pa.types.is_time(column.type):
        return column.cast(pa.time64("ns")).cast(pa.int64())
    if not is_text(column):
        is_date = pa.types.is_timestamp(column.type)
        return column.cast(pa.timestamp("ns") if is_date else pa.duration("ns"), safe=False).cast(pa.int64())
    try:
        return column.cast(pa.timestamp("ns")).cast(pa.int64())
    except pa.ArrowInvalid:
        return pa.chunked_array([[_parsed_ns(text) for text in column.to_pylist()]], pa.int64())


def fraction_of(name: str, first: pa.Table) -> str | None:
    """The column of nanoseconds that completes this one of whole seconds, as in a ROS stamp."""
    if not (whole := _WHOLE_SECONDS.fullmatch(name)):
        return None
    spellings = [whole[1].lower() + ending for ending in _NANOSECONDS]
    fraction = next((other for other in first.column_names if other.lower() in spellings), None)
    if fraction is None:
        return None
    seconds, nanoseconds = (np.nan_to_num(as_floats(first[each])) for each in (name, fraction))
    return fraction if (seconds == seconds.round()).all() and (nanoseconds < 1e9).all() else None
