"""Running the estimator over a log file, in bounded memory."""

from collections import deque
from collections.abc import Callable, Generator, Iterable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing, nullcontext
from dataclasses import dataclass
from pathlib import Path
from typing import TypeVar

from flexgait.analysis.diagnosis import Diagnoser, Fault
from flexgait.analysis.gait import Alert, Gait, GaitAnalyser, Step
from flexgait.analysis.gait.analyser import gait_columns
from flexgait.analysis.scoring import Scorer, Scores, truth_columns
from flexgait.analysis.summary import Coverage, Spread, Summary
from flexgait.errors import LogError, MissingColumns
from flexgait.estimation import Calibration, Estimator, TiltEstimator, calibrate, log_columns
from flexgait.estimation.observers.catalog import find_observer
from flexgait.estimation.results import result_columns
from flexgait.logs import Finding, Log, LogMapping, TableWriter, open_log
from flexgait.logs.arrow import joined
from flexgait.logs.files import PathLike, refuse_overwriting
from flexgait.logs.wording import listed
from flexgait.model import Robot
from flexgait.table import Table, axes

__all__ = ["Analysis", "analyze"]

_CALIBRATION_S = 10.0
_AHEAD = 3  # chunks: with one, each thread would wait for the slowest at every chunk

T = TypeVar("T")


@dataclass(frozen=True)
class Analysis:
    """What `analyze` found.

    Attributes:
        format, notes, findings: how the log was read and what was wrong in it, as on `Log`.
        calibration: None for a log with IMU columns only, which gets tilt alone.
        spreads: the size of each deformation, in rad, and of the toe error on each axis, in m.
        scores: against motion capture; None if the log has none.
        observer_notes: where the log breaks the observer's assumptions.
        gait: the steps, the alerts and the session's figures; None for a log that gets tilt alone.
        faults: what the diagnosis found wrong with the sensors.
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

    Args:
        log: any file that `open_log` reads.
        robot: what it was recorded on. Without one, or without joint and force columns, it gets tilt only.
        out: a .parquet, .csv or .mcap file. It appears only if all goes well, and is never the log.
        observer: a name in `flexgait.estimation.OBSERVERS`. Tilt alone always comes from VQF.
        align: turn the IMUs to agree with motion capture, as in `calibrate`.
        mapping: as for `open_log`.
        on_progress: called with the share of the log that is done.
    """
    find_observer(observer)
    if out is not None:
        refuse_overwriting(Path(out), Path(log))
    with (
        open_log(log, robot=robot, mapping=mapping) as opened,
        TableWriter(out) if out else nullcontext() as writer,
    ):
        if robot and has_joints(opened.names):
            imus, names = [imu.name for imu in robot.imus], _robot_columns(opened, robot)
            calibration = calibrate(robot, opened.read(names, seconds=_CALIBRATION_S), align)
            estimator: Estimator | TiltEstimator = Estimator(robot, calibration, observer=observer)
        else:
            imus, names = imu_columns(opened, robot, align)
            if observer not in ("cascade", "vqf"):
                raise LogError(
                    f"The observer {observer} needs a robot, and a log with its joints and force sensors."
                )
            calibration, estimator = None, TiltEstimator(imus)
        is_scored = robot and all(imu.name in imus for imu in robot.imus)
        scorer, summary = Scorer(robot) if robot and is_scored else None, Summary()
        walk = GaitAnalyser(robot) if robot and calibration else None
        found: list[Step | Alert] = []
        diagnoser = Diagnoser(robot, names)
        # Three threads share the work: one reads, one estimates and writes, and this one analyses.
        with (
            closing(_ahead(opened.chunks(names))) as chunks,
            closing(_ahead(_written(estimator.stream(chunks), writer))) as results,
        ):
            for both, result in results:
                summary.add(result)
                diagnoser.add(both)
                if scorer:
                    scorer.add(both, result)
                if walk:
                    found += walk.add(both)
                if on_progress:
                    on_progress(opened.progress)
        coverage = summary.coverage()
        if not coverage.estimated_rows:
            reason = " ".join(map(str, opened.findings)) or "It has no rows."
            raise LogError(f"No row of {Path(log).name} can be used. {reason}")
    scores = scorer.scores() if scorer else None
    diagnoser.finish()
    return Analysis(
        opened.format,
        opened.notes,
        opened.findings,
        coverage,
        tuple(imus),
        calibration,
        summary.spreads(),
        scores,
        tuple(estimator.notes) if isinstance(estimator, Estimator) else (),
        Gait.of(found + walk.finish(), walk.metrics()) if walk else None,
        tuple(diagnoser.faults),
    )


def _written(
    pairs: Iterable[tuple[Table, Table]], writer: TableWriter | None
) -> Iterator[tuple[Table, Table]]:
    """Write each result. Give it beside its log, and alone, in contiguous columns for the analyses."""
    for log, result in pairs:
        own = log.names[1:]  # the result has the time too
        values = joined(log.values[:, 1:], result.values, by_columns=True)
        result = Table(result.names, values[:, len(own) :], result.labels)
        if writer:
            writer.write(result)
        yield Table((*own, *result.names), values, {**log.labels, **result.labels}), result


def _ahead(items: Iterator[T]) -> Generator[T, None, None]:
    """The same items. A thread makes the next few while the caller uses this one."""
    item = next(items, None)  # not in the thread: it may compile, which Ctrl-C must be able to end
    with ThreadPoolExecutor(1) as thread:
        coming = deque(thread.submit(next, items, None) for _ in range(_AHEAD - 1))
        while item is not None:
            coming.append(thread.submit(next, items, None))
            yield item
            item = coming.popleft().result()


def has_joints(names: Iterable[str]) -> bool:
    """Whether a log has more of a robot than its IMUs. If not, it gets tilt only."""
    return any(name.startswith(("q.", "force.")) for name in names)


def _truth_columns(log: Log, robot: Robot | None) -> list[str]:
    return [name for name in truth_columns(robot) if name in log.names] if robot else []


def _robot_columns(log: Log, robot: Robot) -> list[str]:
    """The columns to read: those that the estimator, the scores, the steps and the diagnosis use."""
    needed = log_columns(robot)
    if missing := [name for name in needed if name not in log.names]:
        error = MissingColumns(missing, f"the robot {robot.name!r}")
        if 2 * len(missing) > len(needed):
            error.args = (f"{error} Is that the right profile? If so, give a mapping.",)
        raise error
    optional = [f"{kind}.{joint}" for kind in ("dq", "qref", "tau") for joint in robot.joints]
    names = [*needed, *(name for name in optional if name in log.names), *_truth_columns(log, robot)]
    stored = result_columns(robot, toe_error=True)  # an exported session has an earlier result
    return list(dict.fromkeys([*names, *gait_columns(robot, [n for n in log.names if n not in stored])]))


def imu_columns(log: Log, robot: Robot | None, align: bool) -> tuple[list[str], list[str]]:
    """The IMUs of a log that gets tilt only, and the columns to read."""
    prefixes = (name.rpartition(".")[0] for name in log.names if name.startswith(("gyro.", "accel.")))
    imus = list(dict.fromkeys(prefix.partition(".")[2] for prefix in prefixes if "." in prefix))
    if not imus:
        raise LogError(
            f"The log has no IMU columns, such as gyro.NAME.x and accel.NAME.x, among {listed(log.names)}. "
            "If they have other names, give a mapping."
        )
    if align:
        raise LogError("Alignment needs a robot, and a log with its joints and force sensors.")
    names = [name for imu in imus for kind in ("gyro", "accel") for name in axes(f"{kind}.{imu}")]
    if missing := [name for name in names if name not in log.names]:
        raise MissingColumns(missing, "the tilt estimate")
    return imus, [*names, *_truth_columns(log, robot)]
