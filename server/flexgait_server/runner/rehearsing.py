"""A session whose tuning is not yet shown safe rehearses it before anything moves."""

from flexgait_server.errors import Conflict
from flexgait_server.runner.run import Run
from flexgait_server.tuning.work import rehearse_proposal


def rehearse_if_owed(run: Run) -> Conflict | None:
    """Gives the error to end with, if it fails. The input `rehearse` is that of `tuning.checks.owed_by`."""
    if not (owed := run.inputs.get("rehearse")):
        return None
    name = f"version {owed['version']}"

    def report(_: str, fraction: float | None = None) -> None:
        run.progress(f"Rehearsing tuning {name} for this patient and robot first", fraction)

    verdict = rehearse_proposal(report, owed["conditions"], owed["values"], None)
    told = {"passed": True, "caveat": verdict.get("caveat")} if verdict["passed"] else verdict
    run.emit("tuning_rehearsed", version=owed["version"], **told)
    if verdict["passed"]:
        return None
    return Conflict(
        f"Tuning {name} failed its rehearsal for this patient and robot, so the session does not walk on it. "
        f"{' '.join(verdict['reasons'])} The patient's Tuning tab says what the next session starts on."
    )
