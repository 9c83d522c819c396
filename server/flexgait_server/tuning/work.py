"""The long work of tuning. Each function runs in a worker, and imports the core there."""

from functools import partial

from flexgait_server.jsonable import Json
from flexgait_server.tuning.versions import Values
from flexgait_server.workers.task import Report


def rehearse_proposal(report: Report, conditions: Json, proposed: Values, current: Values) -> Json:
    from flexgait.model import Patient
    from flexgait.simulation import rehearse

    report("Rehearsing", 0.0)
    patient = Patient(**conditions["measurements"])
    return rehearse(
        patient, proposed, current, conditions["options"], partial(report, "Rehearsing")
    ).to_dict()
