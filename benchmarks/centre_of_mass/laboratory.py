"""The filter and the cycloid on public recordings of people walking."""

from pathlib import Path

import numpy as np

from flexgait.analysis.gait_lab import read_trial, study_com

_TRIALS = (
    ("walking-opensim/subject01_walk1.trc", "walking-opensim/subject01_walk1_grf.mot"),
    ("walking-c3d/Qualisys.c3d",),
    ("walking-c3d/Gait.c3d",),
    ("walking-c3d/walking2.c3d",),
)
_LENGTHS = {"wheel_radius_m": ".0f", "arm_m": ".1f", "residual_m": ".2f", "flat_residual_m": ".1f"}


def rows(data: Path) -> list[list[str]]:
    table = [
        ["trial", "whole force, s", "offset, mm", "steps", "R, mm", "r, mm", "residual, mm", "level line, mm"]
    ]
    for files in _TRIALS:
        study = study_com(read_trial(*(data / name for name in files)))
        means = [
            format(1e3 * np.mean([getattr(step, name) for step in study.steps]), style)
            for name, style in _LENGTHS.items()
        ]
        moved = 1e3 * np.linalg.norm(study.offset_m[:2])
        offset = "withheld" if np.isnan(moved) else f"{moved:.0f}"
        table.append([Path(files[0]).name, f"{study.measured_s:.2f}", offset, str(len(study.steps)), *means])
    return table
