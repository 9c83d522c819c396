"""The long work of planning. It runs in a worker, and imports the library there."""

from typing import TYPE_CHECKING

from flexgait_server.kit.jsonable import Json
from flexgait_server.runner.inputs import Values
from flexgait_server.runner.rehearsal import caveat_of, files_in, walk_options
from flexgait_server.workers.task import Report

if TYPE_CHECKING:
    from flexgait.gait.planned import PlannedGait
    from flexgait.model import Robot

_PREVIEW_EVERY = 4  # samples


def plan_and_rehearse(report: Report, conditions: Json, parameters: Json, tuning: Values) -> Json:
    """The gait's `file` and `preview`, and the `reasons` for which its rehearsal failed, if it did."""
    report("Planning", 0.0)
    from flexgait import planning
    from flexgait.model import Patient, exoskeleton
    from flexgait.simulation.rehearsal import rehearse_gait

    patient, files = Patient(**conditions["measurements"]), files_in(conditions)
    robot = files.build(conditions["measurements"]) if conditions["robot"] else exoskeleton(patient)
    sequence = planning.walking_contacts(
        robot,
        parameters["steps"],
        parameters["step_length_m"],
        parameters["step_height_m"],
        swing_s=parameters["swing_s"],
        transfer_s=parameters["transfer_s"],
    )
    demands = planning.fitted_demands(robot, parameters["clearance_m"], parameters["cop_margin_m"])
    gait = planning.plan_gait(
        robot,
        sequence,
        demands,
        patient=None if conditions["robot"] else patient,
        progress=lambda share: report("Planning", 0.6 * share),
    )
    findings = [{**vars(finding), "met": finding.met} for finding in planning.check_gait(robot, gait)]
    report("Rehearsing", 0.6)
    verdict = rehearse_gait(
        patient,
        tuning,
        walk_options(conditions) | {"gait": gait},
        lambda share: report("Rehearsing", 0.6 + 0.4 * share),
    )
    rehearsal = {name: value for name, value in vars(verdict.proposed).items() if name != "traces"}
    preview = {
        **_paths(robot, gait),
        "findings": findings,
        "rehearsal": rehearsal,
        "caveat": caveat_of(conditions),
    }
    return {"file": gait.model_dump_json(), "preview": preview, "reasons": list(verdict.reasons)}


def _paths(robot: "Robot", gait: "PlannedGait") -> Json:
    from flexgait.planning.contacts import soles_of

    def thinned(name: str) -> list[object]:
        return list(gait.array(name)[::_PREVIEW_EVERY].round(4).tolist())

    places, feet = gait.array("soles"), []
    for index, (name, sole) in enumerate(soles_of(robot).items()):
        rows = [0, *(round(swing.touchdown / gait.period_s) for swing in gait.swings if swing.foot == index)]
        prints = [(places[row, index] + sole.corners()[[0, 1, 3, 2, 0]]).round(4).tolist() for row in rows]
        path = places[::_PREVIEW_EVERY, index].round(4).tolist()
        feet.append({"name": name, "prints": prints, "path": path})
    return {
        "duration_s": gait.duration_s,
        "com": thinned("com"),
        "cop": thinned("cop"),
        "feet": feet,
        "treads": [tread.model_dump() for tread in gait.treads],
    }
