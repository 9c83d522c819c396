"""The long work of choosing gains. Each function runs in a worker, and imports the library there.

`conditions` are as `runner.rehearsal` takes them.
"""

from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING

from flexgait.errors import LogError
from flexgait.logs import Recording
from flexgait_server.kit.jsonable import Json
from flexgait_server.runner.inputs import Values
from flexgait_server.runner.rehearsal import files_in, walk_options
from flexgait_server.runner.robot import recorded_robot
from flexgait_server.workers.task import Report

if TYPE_CHECKING:
    from flexgait.model import Robot


def _worn_robot(conditions: Json) -> "Robot":
    return files_in(conditions).build(conditions["measurements"])


def suggest(
    report: Report, conditions: Json, current: Values, start: str, base_version: int, robot_id: int
) -> Json:
    """Better `values` than the current ones, if the search finds any. `start` is "current" or "lqr"."""
    from flexgait.control.design import lqr_tuning
    from flexgait.model import Patient
    from flexgait.simulation import suggest_gains

    searching = partial(report, "Rehearsing other gains")
    searching(0.0)
    first = lqr_tuning(_worn_robot(conditions), current) if start == "lqr" else current
    values = suggest_gains(Patient(**conditions["measurements"]), first, walk_options(conditions), searching)
    return {"values": values, "start": start, "base_version": base_version, "robot_id": robot_id}


def design(conditions: Json, values: Values) -> Json:
    from flexgait.control.design import analyse_joints, lqr_tuning

    robot = _worn_robot(conditions)
    return {
        "joints": [joint.to_dict() for joint in analyse_joints(robot, values)],
        "lqr": {key: value for key, value in lqr_tuning(robot, values).items() if value != values[key]},
    }


def identify_springs(folder: Path, start_s: float, end_s: float) -> Json:
    from flexgait.control.design.identification import identification_columns, identify

    recording = Recording(folder)
    if (robot := recorded_robot(recording)) is None:
        raise LogError("This session has no robot, so it has no springs to identify.")
    columns = identification_columns(robot)
    if any(name.startswith("tau.") and name not in recording.names for name in columns):
        raise LogError("This session lacks the motors' torques, tau.*, which identification needs.")
    springs = [fit.to_dict() for fit in identify(robot, recording.read(columns, start_s, end_s))]
    return {"start_s": start_s, "end_s": min(end_s, recording.end_s), "springs": springs}
