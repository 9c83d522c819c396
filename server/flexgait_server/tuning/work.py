"""The long work of tuning. Each function runs in a worker, and imports the core there."""

from functools import partial
from pathlib import Path

from flexgait.errors import LogError
from flexgait_server.jsonable import Json
from flexgait_server.tuning.versions import Values
from flexgait_server.workers.task import Report


def _walk_options(conditions: Json) -> Json:
    """The conditions' options for `Simulation`, with their planned gait if its `gait_file` is given."""
    from flexgait.gait.planned import PlannedGait

    options = {name: value for name, value in conditions["options"].items() if name != "gait_id"}
    if "gait_file" in conditions:
        options["gait"] = PlannedGait.model_validate_json(conditions["gait_file"])
    return options


def rehearse_proposal(report: Report, conditions: Json, proposed: Values, current: Values) -> Json:
    from flexgait.model import Patient
    from flexgait.simulation import rehearse

    report("Rehearsing", 0.0)
    patient = Patient(**conditions["measurements"])
    return rehearse(
        patient, proposed, current, _walk_options(conditions), partial(report, "Rehearsing")
    ).to_dict()


def suggest(report: Report, conditions: Json, current: Values, start: str, base_version: int) -> Json:
    """Better `values` than the current ones, if the search finds any. `start` is "current" or "lqr"."""
    from flexgait.control.design import lqr_tuning
    from flexgait.model import Patient
    from flexgait.model.exoskeleton import fitted_exoskeleton
    from flexgait.simulation import suggest_gains

    searching = partial(report, "Rehearsing other gains")
    searching(0.0)
    patient = Patient(**conditions["measurements"])
    first = lqr_tuning(fitted_exoskeleton(patient), current) if start == "lqr" else current
    values = suggest_gains(patient, first, _walk_options(conditions), searching)
    return {"values": values, "start": start, "base_version": base_version}


def design(_: Report, measurements: Json, values: Values) -> Json:
    from flexgait.control.design import analyse_joints, lqr_tuning
    from flexgait.model import Patient
    from flexgait.model.exoskeleton import fitted_exoskeleton

    robot = fitted_exoskeleton(Patient(**measurements))
    return {
        "joints": [joint.to_dict() for joint in analyse_joints(robot, values)],
        "lqr": {key: value for key, value in lqr_tuning(robot, values).items() if value != values[key]},
    }


def identify_springs(_: Report, folder: Path, start_s: float, end_s: float) -> Json:
    from flexgait.control.design.identification import identification_columns, identify
    from flexgait.logs import Recording
    from flexgait.model import Robot

    recording = Recording(folder)
    if "profile" not in recording.metadata:
        raise LogError("This session has no robot, so it has no springs to identify.")
    robot = Robot.from_text(recording.metadata["profile"], recording.metadata["urdf"])
    columns = identification_columns(robot)
    if any(name.startswith("tau.") and name not in recording.names for name in columns):
        raise LogError("This session lacks the motors' torques, tau.*, which identification needs.")
    springs = [fit.to_dict() for fit in identify(robot, recording.read(columns, start_s, end_s))]
    return {"start_s": start_s, "end_s": min(end_s, recording.end_s), "springs": springs}
