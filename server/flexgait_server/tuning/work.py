"""The long work of tuning. Each function runs in a worker, and imports the core there.

`conditions` are as `conditions.with_files` gives them. A search may add the `controller` to improve.
"""

from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING

from flexgait.errors import LogError, ProfileError
from flexgait.tuning import complete_tuning
from flexgait_server.devices.robots import build_robot
from flexgait_server.jsonable import Json
from flexgait_server.tuning.versions import Values
from flexgait_server.workers.task import Report

if TYPE_CHECKING:
    from flexgait.model import Robot


def _walk_options(conditions: Json) -> Json:
    """The keywords of `Simulation`, which itself seats the patient in a stored robot."""
    from flexgait.gait.planned import PlannedGait
    from flexgait.model import Robot

    options = {"controller": conditions["controller"]} if "controller" in conditions else {}
    if conditions["robot"]:
        options["robot"] = Robot.from_text(conditions["profile"], conditions["urdf"])
    if "gait_file" in conditions:
        options["gait"] = PlannedGait.model_validate_json(conditions["gait_file"])
    return options


def _worn_robot(conditions: Json) -> "Robot":
    return build_robot({**conditions, "built_in": not conditions["robot"]})


def rehearse_proposal(
    report: Callable[[str, float], None], conditions: Json, proposed: Values, current: Values | None
) -> Json:
    """The verdict, with the name of the stored `robot` that walked, and any `caveat` about that model."""
    from flexgait.model import Patient
    from flexgait.model.profile import parse_profile
    from flexgait.simulation import rehearse

    report("Rehearsing", 0.0)
    patient, progress = Patient(**conditions["measurements"]), partial(report, "Rehearsing")

    def verdict_under(conditions: Json, caveat: str | None = None) -> Json:
        verdict = rehearse(patient, proposed, current, _walk_options(conditions), progress)
        name = conditions["robot"] and conditions["robot"]["name"]
        return verdict.to_dict() | {"robot": name, "caveat": caveat}

    if not conditions["robot"]:
        return verdict_under(conditions)
    name = conditions["robot"]["name"]
    unseated = (
        f"The model of the robot {name!r} does not say where a patient sits, so it walked with the masses "
        "of its own files, and not with this patient's."
    )
    try:
        return verdict_under(conditions, None if parse_profile(conditions["profile"]).segment else unseated)
    except ProfileError as error:
        if current is None and proposed == complete_tuning():  # the built-in robot has nothing to add on them
            return {"passed": True, "reasons": [], "caveat": f"The robot {name!r} cannot be simulated."}
        return verdict_under(
            {**conditions, "robot": None},
            f"This patient's robot, {name!r}, cannot be simulated. The tuning was rehearsed on the built-in "
            f"exoskeleton instead, which says little about that robot. {error}",
        )


def suggest(report: Report, conditions: Json, current: Values, start: str, base_version: int) -> Json:
    """Better `values` than the current ones, if the search finds any. `start` is "current" or "lqr"."""
    from flexgait.control.design import lqr_tuning
    from flexgait.model import Patient
    from flexgait.simulation import suggest_gains

    searching = partial(report, "Rehearsing other gains")
    searching(0.0)
    first = lqr_tuning(_worn_robot(conditions), current) if start == "lqr" else current
    values = suggest_gains(Patient(**conditions["measurements"]), first, _walk_options(conditions), searching)
    return {"values": values, "start": start, "base_version": base_version}


def design(_: Report, conditions: Json, values: Values) -> Json:
    from flexgait.control.design import analyse_joints, lqr_tuning

    robot = _worn_robot(conditions)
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
