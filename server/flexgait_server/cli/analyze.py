"""`flexgait analyze`."""

import math
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from functools import cache
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from flexgait_server.cli._gait import gait_rows
from flexgait_server.cli._logs import (
    LogArgument,
    MappingOption,
    RobotOption,
    console,
    robot_from,
)
from flexgait_server.cli._progress import compiling, progress_bar

if TYPE_CHECKING:
    from flexgait.analysis.analyze import Analysis
    from flexgait.analysis.scoring.truth import Scores

Row = tuple[str, str, str]


def command(
    log: LogArgument,
    robot: RobotOption = None,
    out: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Where to write the result: .parquet, .csv or .mcap.")
    ] = None,
    observer: Annotated[
        str,
        typer.Option(
            metavar="NAME",
            help="cascade, smoothed, two-stage, static, vqf, dynamic, single-imu-ekf or rigid.",
        ),
    ] = "cascade",
    align: Annotated[
        bool, typer.Option("--align", help="Turn the IMUs to agree with the log's motion capture.")
    ] = False,
    mapping: MappingOption = None,
) -> None:
    """Estimate deformations, toe error, CoP and DCM over a log.

    Without --robot, or for a log with IMU columns only, it estimates each IMU's tilt.
    """
    from flexgait.analysis.analyze import analyze

    with _progress(compiles=robot is not None) as show:
        analysis = analyze(
            log, robot_from(robot), out, observer=observer, align=align, mapping=mapping, on_progress=show
        )
    _print(analysis, log)
    print(f"Wrote {out}." if out else "Nothing was written: add --out to keep the result.")


@contextmanager
def _progress(compiles: bool) -> Iterator[Callable[[float], None]]:
    """A word on compiling if the first chunk is slow to come, then a bar."""
    with ExitStack() as shown:
        if compiles:
            shown.enter_context(compiling())

        @cache
        def bar() -> Callable[[float], None]:
            shown.close()
            return shown.enter_context(progress_bar("Analysing"))

        yield lambda share: bar()(share)


def _print(analysis: "Analysis", log: Path) -> None:
    from rich import box
    from rich.table import Column, Table

    print(f"{log.name}: {analysis.format}.", *analysis.notes, _calibration(analysis), sep="\n")
    table = Table("", Column("Value", justify="right"), "Unit", box=box.SIMPLE_HEAD)
    for row in _estimates(analysis):
        table.add_row(*row)
    if analysis.gait:
        table.add_row()
        for row in gait_rows(analysis.gait.metrics):
            table.add_row(*row)
    if analysis.scores:
        table.add_row()
        table.add_row(f"RMS error against mocap, after {analysis.scores.from_s:g} s", style="bold")
        for row in _errors(analysis.scores):
            table.add_row(*row)
    console().print(table)
    for finding in (*analysis.findings, *analysis.observer_notes):
        print(f"Warning: {finding}")
    for fault in analysis.faults:
        print(f"Diagnosis: {fault}")
    for line in _checks(analysis):
        print(line)
    for alert in analysis.gait.alerts if analysis.gait else ():
        print(f"Alert at {alert.time_s:.2f} s: {alert.message}")


def _checks(analysis: "Analysis") -> Iterator[str]:
    checks = analysis.checks
    ran = sum(check.ran for check in checks)
    if not analysis.faults and ran:
        which = f"all {ran} checks" if ran == len(checks) else f"the {ran} of {len(checks)} checks that ran"
        yield f"Diagnosis: no sensor fault was found by {which}."
    for has_run, note in dict.fromkeys((check.ran, check.note) for check in checks if check.note):
        kinds = ", ".join(check.kind for check in checks if (check.ran, check.note) == (has_run, note))
        yield f"{'Checked in part' if has_run else 'Not checked'}: {kinds}. {note}"


def _calibration(analysis: "Analysis") -> str:
    if analysis.calibration is None:
        return (
            f"Tilt only, of {', '.join(analysis.imus)}: the rest needs --robot, joint angles and foot forces."
        )
    if not analysis.calibration.at_rest_s:
        source = "comes from motion capture" if analysis.calibration.imus else "is learned on the way"
        return f"The robot does not stand still at the start, so gyro bias {source}."
    return f"Gyro bias comes from the first {analysis.calibration.at_rest_s:.1f} s, standing still."


def _estimates(analysis: "Analysis") -> Iterator[Row]:
    coverage = analysis.coverage
    yield "Samples", f"{coverage.rows:,}", ""
    yield "Duration", f"{coverage.duration_s:.2f}", "s"
    # Rounded down, so that a log with a fault never shows 100.
    yield "Coverage: time with an estimate", f"{math.floor(1e4 * coverage.share + 1e-6) / 100:.2f}", "%"
    for name, spread in analysis.spreads.items():
        kind, _, part = name.partition(".")
        title, scale, unit = (
            ("Deformation", 180 / math.pi, "deg") if kind == "deform" else ("Toe error", 1e3, "mm")
        )
        yield f"{title} {part}, RMS / peak", f"{scale * spread.rms:.2f} / {scale * spread.peak:.2f}", unit


def _errors(scores: "Scores") -> Iterator[Row]:
    for imu, error in scores.tilt_rmse.items():
        yield f"Tilt {imu}", f"{1e3 * error:.2f}", "mrad"
    if len(scores.tilt_rmse) > 1:
        yield "Tilt, mean", f"{1e3 * scores.mean_tilt_rmse:.2f}", "mrad"
    points = {"Toe": scores.toe_rmse, "Toe by encoders alone": scores.toe_rigid_rmse, "CoM": scores.com_rmse}
    for title, errors in points.items():
        if errors is not None:
            yield f"{title}, x / y / z", " / ".join(f"{1e3 * each:.2f}" for each in errors), "mm"
