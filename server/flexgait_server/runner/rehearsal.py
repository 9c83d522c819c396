"""Rehearse a tuning in the simulator, in a job or before a session walks. It imports the library there.

`conditions` hold the patient's `measurements`, and the stored `robot` or None. With a robot they hold its
`profile` and `urdf`; without, any `gait_file`. A search may add the `controller` to improve.
"""

from collections.abc import Callable
from functools import partial

from flexgait.errors import ProfileError
from flexgait.tuning import complete_tuning
from flexgait_server.kit.jsonable import Json
from flexgait_server.runner.inputs import Values


def walk_options(conditions: Json) -> Json:
    """The keywords of `Simulation`, which itself seats the patient in a stored robot."""
    from flexgait.gait.planned import PlannedGait
    from flexgait.model import Robot

    options = {"controller": conditions["controller"]} if "controller" in conditions else {}
    if conditions["robot"]:
        options["robot"] = Robot.from_text(conditions["profile"], conditions["urdf"])
    if "gait_file" in conditions:
        options["gait"] = PlannedGait.model_validate_json(conditions["gait_file"])
    return options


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
        verdict = rehearse(patient, proposed, current, walk_options(conditions), progress)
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
        return {"passed": False, "reasons": [str(error)], "robot": name, "caveat": None}
