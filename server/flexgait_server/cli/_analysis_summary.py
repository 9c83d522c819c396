"""What `flexgait analyze` prints. A row is a title, a value and a unit."""

import math
from collections.abc import Iterator, Sequence
from pathlib import Path

from rich.table import Column
from rich.text import Text

from flexgait.analysis.analyze import Analysis
from flexgait.analysis.gait import Activity, GaitMetrics
from flexgait.analysis.scoring.truth import Scores
from flexgait_server.cli._terminal import Row, print_table

_DEFORMATION, _TOE_ERROR = ("Deformation", 180 / math.pi, "deg"), ("Toe error", 1e3, "mm")
_ALIGNMENTS = {
    "standing": "the first stand",
    "sitting": "the seated pose",
    "steps": "the first steps",
    "capture": "motion capture",
}
_ASSISTANCE = {"full": " (full assistance)", "partial": " (partial assistance)"}
_MOST_ACTIVITIES = 40


def print_analysis(analysis: Analysis, log: Path) -> None:
    print(f"{log.name}: {analysis.format}.", *analysis.notes, _calibration(analysis), sep="\n")
    rows = list(_estimates(analysis))
    if analysis.gait:
        rows += [(), *_gait(analysis.gait.metrics)]
    if analysis.scores:
        rows += [(), *_errors(analysis.scores)]
    print_table(["", Column("Value", justify="right"), "Unit"], rows)
    if analysis.gait:
        _print_activities(analysis.gait.activities)
    for finding in (*analysis.findings, *analysis.observer_notes):
        print(f"Warning: {finding}")
    for fault in analysis.faults:
        if not fault.mended:  # those are among the notes
            print(f"Diagnosis: {fault}")
    for doubt in analysis.doubts:
        print(f"Withheld: {doubt.reason}")
    for line in _checks(analysis):
        print(line)
    for alert in analysis.gait.alerts if analysis.gait else ():
        print(f"Alert at {alert.time_s:.2f} s: {alert.message}")


def _print_activities(activities: Sequence[Activity]) -> None:
    rows: list[Row] = []
    for each in activities[:_MOST_ACTIVITIES]:
        name = f"{each.kind} {(each.direction or '').removeprefix('turn_')}".replace("_", " ").capitalize()
        amount = _numbers(1, 2, each.distance_m) + " m" if each.distance_m is not None else ""
        if each.kind == "turning":
            amount = _numbers(180 / math.pi, 0, abs(each.turn_rad or 0.0)) + " deg"
        times = (f"{time_s:.2f}" for time_s in (each.start_s, each.end_s))
        rows.append([name.strip() + " (uncertain)" * bool(each.doubt), *times, str(each.steps or ""), amount])
    titles = (Column(title, justify="right") for title in ("From, s", "To, s", "Steps", "How far"))
    print_table(["Activity", *titles], rows)
    if len(activities) > _MOST_ACTIVITIES:
        print(f"{len(activities) - _MOST_ACTIVITIES} more activities follow. --activities writes them all.")


def _checks(analysis: Analysis) -> Iterator[str]:
    checks = analysis.checks
    ran = sum(check.ran for check in checks)
    if not analysis.faults and ran:
        which = f"all {ran} checks" if ran == len(checks) else f"the {ran} of {len(checks)} checks that ran"
        yield f"Diagnosis: no sensor fault was found by {which}."
    for has_run, note in dict.fromkeys((check.ran, check.note) for check in checks if check.note):
        kinds = ", ".join(check.kind for check in checks if (check.ran, check.note) == (has_run, note))
        yield f"{'Checked in part' if has_run else 'Not checked'}: {kinds}. {note}"


def _calibration(analysis: Analysis) -> str:
    if analysis.calibration is None:
        names = ", ".join(analysis.imus)
        return f"Tilt only, of {names}: the rest needs --robot, joint angles and foot forces."
    imus, at_rest_s = analysis.calibration.imus, analysis.calibration.at_rest_s
    source = next((_ALIGNMENTS[imu.aligned_by] for imu in imus.values() if imu.aligned_by), None)
    if at_rest_s:
        sentences = [f"Gyro bias comes from the first {at_rest_s:.1f} s, at rest."]
    else:
        how = f"comes from {source}" if source else "is learned on the way"
        sentences = [f"The robot is not at rest at the start, so gyro bias {how}."]
    if source:
        sentences.append(f"The IMUs are aligned by {source}.")
    if unaligned := [name for name in analysis.imus if name not in imus or not imus[name].is_aligned]:
        sentences.append(f"Not aligned, so any error of mounting stays in the tilt: {', '.join(unaligned)}.")
    if not source:
        sentences.append("To align them, begin the log with 3 s of standing still on both feet.")
    return " ".join(sentences)


def _estimates(analysis: Analysis) -> Iterator[Row]:
    coverage = analysis.coverage
    yield "Samples", f"{coverage.rows:,}", ""
    yield "Duration", f"{coverage.duration_s:.2f}", "s"
    # Rounded down, so that a log with a fault never shows 100.
    yield "Coverage: time with an estimate", f"{math.floor(1e4 * coverage.share + 1e-6) / 100:.2f}", "%"
    if coverage.partial_s >= 1e-4 * coverage.duration_s > 0:
        yield "Time with part of an estimate", f"{100 * coverage.partial_s / coverage.duration_s:.2f}", "%"
    for name, spread in analysis.spreads.items():
        kind, _, part = name.partition(".")
        title, scale, unit = _DEFORMATION if kind == "deform" else _TOE_ERROR
        yield f"{title} {part}, RMS / peak", _numbers(scale, 2, spread.rms, spread.peak), unit


def _errors(scores: Scores) -> Iterator[Row]:
    yield [Text(f"RMS error against mocap, after {scores.from_s:g} s", "bold")]
    for imu, error in scores.tilt_rmse.items():
        yield f"Tilt {imu}", f"{1e3 * error:.2f}", "mrad"
    if len(scores.tilt_rmse) > 1:
        yield "Tilt, mean", f"{1e3 * scores.mean_tilt_rmse:.2f}", "mrad"
    points = {"Toe": scores.toe_rmse, "Toe by encoders alone": scores.toe_rigid_rmse, "CoM": scores.com_rmse}
    for title, errors in points.items():
        if errors is not None:
            yield f"{title}, x / y / z", _numbers(1e3, 2, *errors), "mm"


def _numbers(scale: float, digits: int, *values: float | None) -> str:
    return " / ".join("-" if value is None else f"{scale * value:.{digits}f}" for value in values)


def _gait(metrics: GaitMetrics) -> Iterator[Row]:
    left, right = metrics.left, metrics.right
    uncertain = {name for doubt in metrics.doubts for name in doubt.uncertain}
    yield "Steps" + " (uncertain)" * ("steps" in uncertain), str(metrics.steps), ""
    yield "Time upright / walking", _numbers(1, 1, metrics.upright_s, metrics.walking_s), "s"
    if metrics.sitting_s:
        yield "Time sitting" + " (uncertain)" * ("sitting_s" in uncertain), f"{metrics.sitting_s:.1f}", "s"
    title = "Rises / turns" + " (uncertain)" * ("turns" in uncertain)
    yield title, _numbers(1, 0, metrics.rises, metrics.turns), ""
    if not metrics.steps:
        return
    yield "Distance", _numbers(1, 2, metrics.distance_m), "m"
    yield "Speed", _numbers(1, 3, metrics.speed_m_s), "m/s"
    yield "Cadence", _numbers(1, 1, metrics.cadence_per_min), "steps/min"
    yield "Step length, left / right", _numbers(1e3, 0, left.length_m, right.length_m), "mm"
    clearances = _numbers(1e3, 0, left.lowest_clearance_m, right.lowest_clearance_m)
    yield "Lowest toe clearance, left / right", clearances, "mm"
    yield "Scuffs, left / right", f"{left.scuffs} / {right.scuffs}", ""
    title = f"Symmetry, length / time{_ASSISTANCE.get(metrics.assistance or '', '')}"
    yield title, _numbers(100, 0, metrics.length_symmetry, metrics.time_symmetry), "%"
