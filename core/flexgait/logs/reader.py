"""The one way into a log, whatever its format."""

import math
import sqlite3
from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Self

import numpy as np
import pyarrow as pa

from flexgait.errors import FlexgaitError, LogError
from flexgait.logs.base.files import PathLike, cause
from flexgait.logs.base.findings import Finding, Findings
from flexgait.logs.base.wording import listed
from flexgait.logs.mapping.plan import Plan, make_plan
from flexgait.logs.mapping.questions import AmbiguousLog
from flexgait.logs.pipeline.correcting import corrected, fitting, needed_for
from flexgait.logs.pipeline.reading import Reading
from flexgait.logs.pipeline.steady import steadied
from flexgait.logs.rules import LogMapping
from flexgait.logs.sources.base import Source
from flexgait.logs.sources.detect import open_source
from flexgait.table import Table

if TYPE_CHECKING:
    from flexgait.model import Robot

MappingLike = LogMapping | PathLike | None

# What the libraries underneath raise when a file is not what it claims to be.
_BAD_FILE = (
    OSError,
    ValueError,
    KeyError,
    TypeError,
    RuntimeError,
    OverflowError,
    MemoryError,
    pa.ArrowException,
    sqlite3.Error,
)


@contextmanager
def explaining(path: Path) -> Iterator[None]:
    try:
        yield
    except FlexgaitError as error:
        error.args = (f"Cannot read {path.name or path}. {error}",)
        raise
    except _BAD_FILE as error:
        verdict = "" if isinstance(error, OSError) and error.errno else ", which seems damaged"
        raise LogError(f"Cannot read {path.name or path}{verdict}: {cause(error)}.") from error


def planned(path: Path, robot: "Robot | None", mapping: MappingLike, held: ExitStack) -> tuple[Source, Plan]:
    if not isinstance(mapping, LogMapping):
        mapping = LogMapping.load(mapping) if mapping else LogMapping()
    with explaining(path):
        source = open_source(path, mapping.text, held)
        if robot and "stance" in source.names:
            source.labels.setdefault("stance", tuple(foot.name for foot in robot.feet))
        return source, make_plan(source, robot, mapping)


def clock_sentence(plan: Plan) -> str:
    rule = plan.mapping.time
    if rule.topic:
        stamps = "header stamps" if rule.stamps == "header" else "arrival"
        return f"The time is that of {rule.topic}, by {stamps}."
    if rule.rate_hz:
        return f"The time comes from {rule.column or 'the row count'}, at {rule.rate_hz:g} Hz."
    return f"The time is the column {rule.column}{f', in {rule.unit}' if rule.unit else ''}."


class Log:
    """An open log; see `open_log`. Iterating gives tables of some thousand rows, from the start each time.

    Attributes:
        format: such as `Parquet`, for people.
        names: the columns that its tables have, `time` first.
        mapping: the one in use, with every guess written out.
        notes: sentences on how it is read: the time and its unit, and all that was guessed.
        progress: from 0 to 1, of the latest pass.
    """

    def __init__(
        self,
        path: PathLike,
        *,
        robot: "Robot | None" = None,
        mapping: MappingLike = None,
        steady_clock: bool = False,
        on_progress: Callable[[float], None] | None = None,
    ) -> None:
        self._path, self._on_progress = Path(path), on_progress
        with ExitStack() as held:
            self._source, plan = planned(self._path, robot, mapping, held)
            if plan.questions:
                raise AmbiguousLog(plan.questions)
            with explaining(self._path):
                self._reading = reading = Reading(self._source, plan, steady_clock)
                self._corrections = fitting(plan.mapping.corrections, ("time", *plan.channels))
            self._held = held.pop_all()
        self.format, self.mapping, self.progress = self._source.format, plan.mapping, 0.0
        self.names = ("time", *plan.channels)
        self._findings = Findings()
        notes = [clock_sentence(plan)]
        notes += [f"Time 0 is {reading.zero_is}."] if reading.zero_is else []
        notes += [f"Interpolated to that clock: {listed(reading.followers)}."] if reading.followers else []
        if names := list(dict.fromkeys(name for each in self._corrections for name in each.columns)):
            notes.append(f"Corrected by the mapping: {listed(names)}.")
        self.notes = (*notes, *plan.guesses, *self._source.notes)

    @property
    def labels(self) -> dict[str, tuple[str, ...]]:
        """The words of each column of words, as far as it was read. Later words go at the end."""
        return self._reading.labels

    @property
    def findings(self) -> tuple[Finding, ...]:
        """The faults that the latest pass has met so far."""
        return self._findings.all()

    def _no_rows(self, names: Sequence[str] | None) -> Table:
        table = Table(self.names, np.empty((0, len(self.names))), self.labels)
        return table if names is None else table.select(list(dict.fromkeys(["time", *names])))

    def chunks(self, names: Sequence[str] | None = None) -> Iterator[Table]:
        """One pass, giving `time` and these columns (all by default). Fewer columns read faster."""
        return self._begin_pass(names, by_columns=False)

    def steady_chunks(self, names: Sequence[str] | None = None, *, reset_s: float) -> Iterator[Table]:
        """As `chunks`, but `time` never goes back, and goes on by `reset_s` after a reset.

        A last column, `time in the file`, has the times that `chunks` gives.
        """
        return steadied(self._begin_pass(names, by_columns=True), self._findings, reset_s)

    def _begin_pass(self, names: Sequence[str] | None, by_columns: bool) -> Iterator[Table]:
        """`by_columns` is as for `joined`. It saves copying: files hold columns, and analyses read them."""
        wanted = self._no_rows(names).names[1:]
        self._findings, self.progress = Findings(), 0.0
        return self._pass(wanted, by_columns)

    def _pass(self, names: Sequence[str], by_columns: bool) -> Iterator[Table]:
        def passed() -> None:
            self.progress = self._source.progress
            if self._on_progress:
                try:
                    self._on_progress(self.progress)
                except Exception as error:
                    raise _Cancelled from error

        try:
            with explaining(self._path):
                read = needed_for(names, self._corrections)
                tables = self._reading.tables(read, self._findings, passed, by_columns)
                for table in corrected(tables, self._corrections):
                    yield table if len(read) == len(names) else table.select(["time", *names])
        except _Cancelled as cancelled:
            raise cancelled.__cause__ or cancelled from None
        self.progress = 1.0

    def read(self, names: Sequence[str] | None = None, *, seconds: float = math.inf) -> Table:
        """`time` and these columns as one table: all rows, or those of the first `seconds` that pass."""
        parts, last, passed_s = [], math.nan, 0.0
        for chunk in self.chunks(names):
            time = chunk["time"]
            known = np.isfinite(time)
            steps = np.zeros(len(time))
            with np.errstate(over="ignore"):
                steps[known] = np.nan_to_num(np.diff(time[known], prepend=last)).clip(min=0)
                elapsed = passed_s + np.cumsum(steps)
            parts.append(chunk.rows(slice(np.searchsorted(elapsed, seconds, side="right"))))
            last, passed_s = time[known][-1] if known.any() else last, elapsed[-1]
            if passed_s > seconds:
                break
        return Table.concatenate([self._no_rows(names), *parts])

    def __iter__(self) -> Iterator[Table]:
        return self.chunks()

    def close(self) -> None:
        self._held.close()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()


class _Cancelled(Exception):
    """Carries an error of the caller's past the handling of the file's."""


def open_log(
    path: PathLike,
    *,
    robot: "Robot | None" = None,
    mapping: MappingLike = None,
    steady_clock: bool = False,
    on_progress: Callable[[float], None] | None = None,
) -> Log:
    """Open a log, to read it in bounded memory. Use it in a `with` block.

    Args:
        path: a text table, Parquet, MCAP, a ROS bag, a Jiminy log, or the folder of a recording.
        robot: whose joints and sensors the columns are matched with. Without one they keep their names.
        mapping: a `LogMapping` or the path of one. What it leaves out is guessed, and stated in `notes`.
        steady_clock: give times that never go back, as a recording needs, and drop rows without a time.
            Small steps back are mended where that is certain. Every fault is reported all the same.
        on_progress: called with the share read so far. What it raises ends the pass, which cancels it.

    Raises:
        AmbiguousLog: the log can be read in several ways, and the mapping does not say which.
        LogError: it cannot be read.
    """
    return Log(path, robot=robot, mapping=mapping, steady_clock=steady_clock, on_progress=on_progress)


def read_log(path: PathLike, *, robot: "Robot | None" = None, mapping: MappingLike = None) -> Table:
    """A whole log as one table. For a long log, or to learn what was guessed or wrong, use `open_log`."""
    with open_log(path, robot=robot, mapping=mapping) as log:
        return log.read()
