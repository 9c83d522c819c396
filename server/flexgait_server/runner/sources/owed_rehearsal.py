"""A session whose tuning is not yet shown safe rehearses it before anything moves."""

from flexgait_server.kit.errors import Conflict
from flexgait_server.runner import events
from flexgait_server.runner.inputs import OwedRehearsal
from flexgait_server.runner.rehearsal import rehearse_proposal
from flexgait_server.runner.run import Run

_NEXT = "The patient's Tuning tab says what the next session starts on."
_SEARCH = f"{_NEXT} An engineer can search for a better default tuning on the robot's page."


def rehearse_if_owed(run: Run, owed: OwedRehearsal | None) -> Conflict | None:
    """Gives the error to end with, if it fails."""
    if owed is None:
        return None
    name = f"version {owed.version}"

    def report(_: str, fraction: float | None = None) -> None:
        run.progress(f"Rehearsing tuning {name} for this patient and robot first", fraction)

    verdict = rehearse_proposal(report, owed.conditions, owed.values, None)
    told = {"passed": True, "caveat": verdict.get("caveat")} if verdict["passed"] else verdict
    run.emit(events.TuningRehearsed(version=owed.version, **told))
    if verdict["passed"]:
        return None
    advice = _SEARCH if owed.untuned and owed.conditions["robot"] else _NEXT
    return Conflict(
        f"Tuning {name} failed its rehearsal for this patient and robot, so the session does not walk on it. "
        f"{' '.join(verdict['reasons'])} {advice}"
    )
