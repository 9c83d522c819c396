"""The steps and the activities that `flexgait analyze` writes beside its result."""

import csv
from collections.abc import Sequence
from dataclasses import astuple, fields
from pathlib import Path

from flexgait.analysis.analyze import Analysis
from flexgait.analysis.gait import Activity, Step
from flexgait.errors import LogError
from flexgait.logs.base.files import refuse_overwriting, replacing


def check_paths(paths: Sequence[Path | None], others: Sequence[Path | None]) -> None:
    """Before the work. `others` are the command's other files."""
    taken = [each for each in others if each]
    for path in filter(None, paths):
        if path.suffix.lower() != ".csv":
            raise LogError(f"Steps and activities are written as CSV, so {path.name} must end in .csv.")
        if not path.parent.is_dir():
            raise LogError(f"{path} cannot be written: there is no folder {path.parent}.")
        for other in taken:
            refuse_overwriting(path, other)
            if path.resolve() == other.resolve():
                raise LogError(f"{path} is named twice. Give each output a file of its own.")
        taken.append(path)


def write_findings(analysis: Analysis, steps: Path | None, activities: Path | None) -> None:
    if (gait := analysis.gait) is None:
        if steps or activities:
            raise LogError("Steps and activities need --robot, and a log with joint angles and foot forces.")
        return
    if steps:
        _write(steps, Step, gait.steps)
    if activities:
        _write(activities, Activity, gait.activities)


def _write(path: Path, kind: type[Step | Activity], rows: Sequence[Step | Activity]) -> None:
    with replacing(path) as draft, draft.open("w", encoding="utf-8", newline="") as file:
        csv.writer(file).writerows([[field.name for field in fields(kind)], *map(astuple, rows)])
