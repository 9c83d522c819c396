"""A mapping's corrections, carried out on a log as it is read."""

import math
from collections.abc import Iterable, Iterator, Sequence

import numpy as np
from scipy.spatial.transform import Rotation

from flexgait.errors import LogError
from flexgait.logs.base.timing import RESET_S
from flexgait.logs.rules import LONGEST_DELAY_S, Correction
from flexgait.table import Floats, Table

HELD_S = 0.025  # for so long past its ends a shifted sensor keeps its value; rows beyond that are left out
_LONGEST_HOLE_S = 0.25
_JUMP_TOLERANCE = 0.5  # of its size


def fitting(corrections: Sequence[Correction], names: Sequence[str]) -> list[Correction]:
    """The corrections without the columns that this log lacks.

    Raises:
        LogError: it lacks a column that others are to be made from, or all that a correction names.
    """
    fitted = []
    for each in corrections:
        kept = [index for index, name in enumerate(each.columns) if name in names]
        columns, take = (tuple(both[index] for index in kept if both) for both in (each.columns, each.take))
        if not kept or sorted(take or columns) != sorted(columns) or (each.turn and columns != each.columns):
            missing = next(name for name in each.columns if name not in names)
            raise LogError(f"The mapping corrects {missing}, which the log lacks.")
        fitted.append(each.model_copy(update={"columns": columns, "take": take}))
    return fitted


def needed_for(names: Sequence[str], corrections: Sequence[Correction]) -> list[str]:
    """These columns, and then those that are corrected, so that any choice of columns has the same rows."""
    return list(dict.fromkeys([*names, *(n for each in corrections for n in each.columns if n != "time")]))


def corrected(chunks: Iterable[Table], corrections: Sequence[Correction]) -> Iterator[Table]:
    """One correction after the other. The chunks that are given are not changed."""
    for each in corrections:
        if each.delay or each.drift:
            chunks = _shifted(chunks, each)
        else:
            chunks = _each_row(chunks, each) if each.at_s is None else _without_jump(chunks, each, each.at_s)
    return iter(chunks)


def _copy(chunk: Table) -> Table:
    return Table(chunk.names, chunk.values.copy(order="K"), chunk.labels)


def _each_row(chunks: Iterable[Table], correction: Correction) -> Iterator[Table]:
    for chunk in map(_copy, chunks):
        positions = chunk.positions(correction.columns)
        values = chunk.values[:, chunk.positions(correction.take or correction.columns)]
        scales = correction.scale
        if correction.turn:
            matrix = Rotation.from_rotvec(correction.turn).as_matrix()
            values = (values.reshape(len(chunk), -1, 3) @ matrix.T).reshape(len(chunk), -1)
        elif "time" in correction.columns:
            scales = scales ** np.array([1 if name == "time" else -1 for name in correction.columns])
        with np.errstate(over="ignore"):
            chunk.values[:, positions] = values * scales + correction.offset
        yield chunk


def _without_jump(chunks: Iterable[Table], correction: Correction, at_s: float) -> Iterator[Table]:
    """Only if the jump is there: a robot's mapping also serves its other logs."""
    recent, first, has_jumped = np.empty((0, 1 + len(correction.columns))), 0, False
    for chunk in chunks:
        if not has_jumped:
            rows = np.vstack([recent, chunk.select(["time", *correction.columns]).values])
            for row in 2 + np.flatnonzero((rows[1:-1, 0] < at_s) & (rows[2:, 0] >= at_s)):
                jump = np.diff(rows[row - 2 : row + 1, 1:], 2, axis=0)
                if not has_jumped and np.all(np.abs(jump / correction.offset + 1) < _JUMP_TOLERANCE):
                    first, has_jumped = int(row) - len(recent), True
            recent = rows[-2:]
        if has_jumped:
            chunk = _copy(chunk)
            chunk.values[first:, chunk.positions(correction.columns)] += correction.offset
            first = 0
        yield chunk


def _between_samples(stamps: Floats, time: Floats, values: Floats) -> Floats:
    """By a cubic through the two samples around each stamp, which blunts an impact less than a line does.

    Where one of the next two is missing, or beyond a hole, it is a line.
    """
    line = np.column_stack([np.interp(stamps, time, column) for column in values.T])
    if len(time) < 4:
        return line
    rows = (np.searchsorted(time, stamps, side="right") - 1).clip(1, len(time) - 3) + np.arange(-1, 3)[
        :, None
    ]
    times, near = time[rows][..., None], values[rows]
    span = times[2] - times[1]
    share = ((stamps[:, None] - times[1]) / span).clip(0, 1)
    with np.errstate(invalid="ignore", over="ignore"):
        first, second = (near[2:] - near[:2]) * span / (times[2:] - times[:2]) - (near[2] - near[1])
        bulge = share * (1 - share) * ((1 - share) * first - share * second)
    is_known = np.isfinite(bulge) & (np.diff(times, axis=0).max(axis=0) <= _LONGEST_HOLE_S)
    return np.asarray(line + np.where(is_known, bulge, 0.0))


def values_at(stamps: Floats, time: Floats, values: Floats) -> Floats:
    """Of samples whose `time` rises. NaN in a hole."""
    after = np.searchsorted(time, stamps).clip(max=len(time) - 1)
    is_in_hole = (time[after] - time[(after - 1).clip(min=0)] > _LONGEST_HOLE_S) & (stamps < time[after])
    return np.where(is_in_hole[:, None], np.nan, _between_samples(stamps, time, values))


class _Shifter:
    """Holds rows back until the late sensor's samples for them have come. Its clock must not be reset."""

    def __init__(self, correction: Correction) -> None:
        self._correction, self._start_s = correction, math.nan
        self._waiting: list[Table] = []
        self._time, self._values = np.empty(0), np.empty((0, len(correction.columns)))

    def _stamps(self, time: Floats) -> Floats:
        """Of the late sensor's samples that were measured at these times."""
        late = self._start_s + (time - self._start_s + self._correction.delay) / (1 - self._correction.drift)
        if np.any(np.abs(late - time) > LONGEST_DELAY_S):
            name = self._correction.columns[0]
            raise LogError(f"The drift of {name} grows past {LONGEST_DELAY_S:g} s, which is the limit.")
        return late

    def add(self, chunk: Table) -> Iterator[Table]:
        time = np.concatenate([self._time, chunk["time"]])
        values = np.vstack([self._values, chunk.select(self._correction.columns).values])
        is_new = time > np.append(-np.inf, np.fmax.accumulate(np.nan_to_num(time, nan=-np.inf))[:-1])
        self._time, self._values = time[is_new], values[is_new]
        if math.isnan(self._start_s) and len(self._time):
            self._start_s = float(self._time[0])
        self._waiting.append(chunk)
        while self._waiting and len(self._time) > 3:
            if np.any(self._stamps(self._waiting[0]["time"]) >= self._time[-2]):
                break
            yield from self._done(self._waiting.pop(0))

    def finish(self) -> Iterator[Table]:
        for chunk in self._waiting:
            yield from self._done(chunk) if len(self._time) else [chunk]

    def _done(self, chunk: Table) -> Iterator[Table]:
        stamps, time = self._stamps(chunk["time"]), self._time
        chunk = _copy(chunk)
        chunk.values[:, chunk.positions(self._correction.columns)] = values_at(stamps, time, self._values)
        is_beyond = (stamps < self._start_s - HELD_S) | (stamps > time[-1] + HELD_S)
        first = max(int(np.searchsorted(time, np.fmax.reduce(stamps, initial=-np.inf) - 2 * RESET_S)) - 3, 0)
        self._time, self._values = time[first:], self._values[first:]
        if not is_beyond.all():
            yield chunk.rows(~is_beyond) if is_beyond.any() else chunk


def _shifted(chunks: Iterable[Table], correction: Correction) -> Iterator[Table]:
    """Where the clock is reset, all begins again."""
    shifter, last_s = _Shifter(correction), -math.inf
    for chunk in chunks:
        timed = np.flatnonzero(np.isfinite(chunk["time"]))
        resets = timed[np.diff(chunk["time"][timed], prepend=last_s) < -RESET_S].tolist()
        last_s = chunk["time"][timed[-1]] if len(timed) else last_s
        for index, rows in enumerate(map(slice, [0, *resets], [*resets, len(chunk)])):
            if index:
                yield from shifter.finish()
                shifter = _Shifter(correction)
            if rows.stop > rows.start:
                yield from shifter.add(chunk.rows(rows))
    yield from shifter.finish()
