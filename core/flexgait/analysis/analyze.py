"""Running the estimator over a log file, in bounded memory."""

from collections import deque
from collections.abc import Callable, Generator, Iterable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing, contextmanager, nullcontext, suppress
from dataclasses import dataclass
from pathlib import Path
from typing import TypeVar

from flexgait.analysis.diagnosis import Check, Fault
from flexgait.analysis.gait import Alert, Doubt, Gait
from flexgait.analysis.pipeline.estimated_log import EstimatedLog
from flexgait.analysis.pipeline.spoilt_rows import reasons
from flexgait.analysis.pipeline.stages import Found, Pipeline
from flexgait.analysis.pipeline.summary import Coverage, Spread, Summary
from flexgait.analysis.scoring.truth import Scores
from flexgait.errors import LogError
from flexgait.estimation import Calibration, Estimator
from flexgait.estimation.observers.catalog import find_observer
from flexgait.logs import Finding, LogMapping, TableWriter, open_log
from flexgait.logs.base.arrow import joined
from flexgait.logs.base.files import PathLike, refuse_overwriting
from flexgait.logs.pipeline.steady import FILE_TIME
from flexgait.model import Robot
from flexgait.table import Table

__all__ = ["Analysis", "analyze"]

_AHEAD = 3  # chunks: with one, each thread would wait for the slowest at every chunk

T = TypeVar("T")


@dataclass(frozen=True)
class Analysis:
    """What `analyze` found.

    Attributes:
        format, notes, findings: how the log was read and what was wrong in it, as on `Log`. The notes also
            say what was mended.
        calibration: None for a log with IMU columns only, which gets tilt alone.
        spreads: the size of each deformation, in rad, and of the toe error on each axis, in m.
        scores: against motion capture; None if the log has none.
        observer_notes: where the log breaks the observer's assumptions.
        gait: the steps, activities, alerts and totals; None for a log that gets tilt alone.
        faults: what the diagnosis found wrong with the sensors, and what of that was mended.
        checks: which of its checks ran, and why the others did not.
        doubts: why figures are withheld. What rests on a faulty sensor is left out of `gait`, of `spreads`,
            of `coverage` and of the file.
    """

    format: str
    notes: tuple[str, ...]
    findings: tuple[Finding, ...]
    coverage: Coverage
    imus: tuple[str, ...]
    calibration: Calibration | None
    spreads: dict[str, Spread]
    scores: Scores | None
    observer_notes: tuple[str, ...]
    gait: Gait | None
    faults: tuple[Fault, ...]
    checks: tuple[Check, ...] = ()
    doubts: tuple[Doubt, ...] = ()


class _Spoilt(Exception):
    """The file that is being written must not appear."""


def analyze(
    log: PathLike,
    robot: Robot | None = None,
    out: PathLike | None = None,
    *,
    observer: str = "cascade",
    align: bool = False,
    mapping: LogMapping | PathLike | None = None,
    on_progress: Callable[[float], None] | None = None,
) -> Analysis:
    """Estimate over a whole log, writing one result row for each of its rows.

    If the diagnosis finds a sensor faulty, the log is estimated a second time without it.

    Args:
        log: any file that `open_log` reads.
        robot: what it was recorded on. Without one, or without joint and force columns, it gets tilt only.
        out: a .parquet, .csv or .mcap file. It appears only if all goes well, and is never the log.
        observer: a name in `flexgait.estimation.OBSERVERS`. Tilt alone always comes from VQF.
        align: align the IMUs by motion capture and not by the floor, as in `calibrate`.
        mapping: as for `open_log`.
        on_progress: called with the share of the log that is done.
    """
    find_observer(observer)
    if out is not None:
        refuse_overwriting(Path(out), Path(log))
    with (
        suppress(_Spoilt),
        open_log(log, robot=robot, mapping=mapping) as opened,
        TableWriter(out) if out else nullcontext() as writer,
    ):
        source = EstimatedLog(opened, robot, observer=observer, align=align)
        estimator, summary = source.estimator, Summary()
        pipeline: Pipeline | None = None
        found: list[Found] = []
        with _results(source, writer) as results:
            for both, result in results:
                summary.add(result)
                pipeline = pipeline or Pipeline(
                    robot, both.names, mender=source.mender, calibration=source.calibration, live=False
                )
                found += pipeline.add(both)
                if on_progress:
                    on_progress(opened.progress)
        if pipeline is None or not (summary.coverage.estimated_rows or summary.coverage.partial_rows):
            reason = " ".join(map(str, opened.findings)) or "It has no rows."
            raise LogError(f"No row of {Path(log).name} can be used. {reason}")
        found += pipeline.finish()
        if pipeline.outages:
            raise _Spoilt
    assert pipeline is not None
    if outages := pipeline.outages:
        summary, align = Summary(), align and all("time" not in each.sensors for each in outages)
        with (
            open_log(log, robot=robot, mapping=mapping) as again,
            TableWriter(out) if out else nullcontext() as writer,
        ):
            without = EstimatedLog(again, robot, observer=observer, align=align, outages=outages)
            with _results(without, writer, [each for each in pipeline.doubts if each.signals]) as results:
                for _, result in results:
                    summary.add(result)
                    if on_progress:
                        on_progress(again.progress)
    gait, doubts = None, tuple(pipeline.doubts)
    if pipeline.gait and (metrics := pipeline.metrics()):
        alerts = tuple(each for each in found if isinstance(each, Alert))
        activities = tuple(pipeline.gait.activities())
        gait = Gait(tuple(pipeline.gait.steps), alerts, metrics, activities, tuple(pipeline.gait.postures))
        of_signals = {each.reason: each for each in doubts if each.signals}
        doubts = (*of_signals.values(), *(each for each in metrics.doubts if each.reason not in of_signals))
    return Analysis(
        opened.format,
        (*opened.notes, *map(str, source.mender.notes())),
        opened.findings,
        summary.coverage,
        tuple(source.imus),
        source.calibration,
        summary.spreads(),
        pipeline.scores(),
        tuple(estimator.notes) if isinstance(estimator, Estimator) else (),
        gait,
        tuple(pipeline.diagnoser.faults),
        pipeline.diagnoser.checks,
        doubts,
    )


@contextmanager
def _results(
    source: EstimatedLog, writer: TableWriter | None, doubts: Sequence[Doubt] = ()
) -> Iterator[Iterator[tuple[Table, Table]]]:
    """As `_written`. Three threads share the work: one reads, one estimates and writes, and the caller's."""
    with (
        closing(_ahead(source.chunks)) as chunks,
        closing(_ahead(_written(source.estimator.stream(chunks), writer, doubts))) as results,
    ):
        yield results


def _written(
    pairs: Iterable[tuple[Table, Table]], writer: TableWriter | None, doubts: Sequence[Doubt]
) -> Iterator[tuple[Table, Table]]:
    """Write each result with the file's own times. Give it beside its log, and as it was written.

    Both are views on one array of contiguous columns, which the analyses read fastest.
    """
    for log, result in pairs:
        assert log.names[-1] == FILE_TIME  # it comes to lie where the result's own time would
        values = joined(log.values, result.values[:, 1:], by_columns=True)
        written = Table(result.names, values[:, len(log.names) - 1 :], result.labels)
        if writer:
            writer.write(written.beside(reasons(log["time"], doubts)) if doubts else written)
        yield Table((*log.names, *result.names[1:]), values, {**log.labels, **result.labels}), written


def _ahead(items: Iterator[T]) -> Generator[T, None, None]:
    """The same items. A thread makes the next few while the caller uses this one."""
    item = next(items, None)  # not in the thread: it may compile, which Ctrl-C must be able to end
    with ThreadPoolExecutor(1) as thread:
        coming = deque(thread.submit(next, items, None) for _ in range(_AHEAD - 1))
        while item is not None:
            coming.append(thread.submit(next, items, None))
            yield item
            item = coming.popleft().result()
