"""Rehearse a tuning in the simulator, in a job or before a session walks. It imports the library there.

`conditions` hold the patient's `measurements`, the stored `robot` or None, and any `gait_file`. With a robot
they hold its `profile` and `urdf`. A search may add the `controller` to improve.
"""

from collections.abc import Callable
from functools import partial

from flexgait.errors import ProfileError
from flexgait_server.kit.jsonable import Json
from flexgait_server.runner.inputs import Values
from flexgait_server.runner.robot import RobotFiles


def files_in(conditions: Json) -> RobotFiles:
    return RobotFiles(conditions.get("profile"), conditions.get("urdf"))


def walk_options(conditions: Json) -> Json:
    """The keywords of `Simulation`, which itself seats the patient in a stored robot."""
    from flexgait.gait.planned import PlannedGait

    options = {"controller": conditions["controller"]} if "controller" in conditions else {}
    if conditions["robot"]:
        options["robot"] = files_in(conditions).as_new()
    if "gait_file" in conditions:
        options["gait"] = PlannedGait.model_validate_json(conditions["gait_file"])
    return options


def caveat_of(conditions: Json) -> str | None:
    if files_in(conditions).carries_patient():
        return None
    return (
        f"The model of the robot {conditions['robot']['name']!r} does not say where a patient sits, so it "
        "walked with the masses of its own files, and not with this patient's."
    )


def rehearse_proposal(
    report: Callable[[str, float], None], conditions: Json, proposed: Values, current: Values | None
) -> Json:
    """The verdict, with the name of the stored `robot` that walked, and any `caveat` about that model."""
    from flexgait.model import Patient
    from flexgait.simulation import rehearse

    report("Rehearsing", 0.0)
    patient, progress = Patient(**conditions["measurements"]), partial(report, "Rehearsing")
    name = conditions["robot"] and conditions["robot"]["name"]
    try:
        verdict = rehearse(patient, proposed, current, walk_options(conditions), progress)
    except ProfileError as error:  # it may be ready for the usual patient, and too weak for this one
        return {"passed": False, "reasons": [str(error)], "robot": name, "caveat": None}
    return verdict.to_dict() | {"robot": name, "caveat": caveat_of(conditions)}
