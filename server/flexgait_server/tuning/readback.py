"""A proposal's life after its approval, as the session's core reports it.

The core is believed over the server's own expectations: a late report applies a proposal that had expired.
"""

from sqlalchemy.orm import Session

from flexgait_server import audit
from flexgait_server.jsonable import Json
from flexgait_server.store.tables.tuning import CheckRow, CoreRow, ProposalRow
from flexgait_server.tuning import checks, proposals, versions

_FELL = "The robot fell while the change was on trial."
_CUT_OFF = "The session was cut off while the change was on trial, so it is not known to be safe."


def _sent(db: Session, core: CoreRow, patient_id: int) -> list[ProposalRow]:
    return proposals.find(
        db, patient_id, ProposalRow.session_id == core.session_id, ProposalRow.version.is_not(None)
    )


def note_status(db: Session, core: CoreRow, patient_id: int, status: Json) -> None:
    core.version, core.good_version = status["version"], status["good_version"]
    core.waiting, core.ramping = status["waiting"], status["ramping"]
    if values := status.get("values"):
        meant = versions.values_by_number(db, patient_id).get(status["version"])
        core.differs = meant is None or bool(versions.difference(meant, values))
        if core.differs:
            where = {"patient_id": patient_id, "session_id": core.session_id}
            audit.record(db, None, "tuning.differs", **where, version=core.version)


def note_applied(db: Session, core: CoreRow, patient_id: int, version: int, time_s: float | None) -> None:
    core.version = version
    for proposal in _sent(db, core, patient_id):
        if proposal.version == version and proposal.state in ("approved", "expired"):
            proposal.applied_s = time_s
            proposals.mark_applied(db, proposal)


def note_reversal(
    db: Session, core: CoreRow, patient_id: int, good_version: int, reason: str, time_s: float | None
) -> None:
    """Undo every change since the good version: one on trial may have been followed by another."""
    sent, undone = _sent(db, core, patient_id), []
    if good_version not in (proposal.version for proposal in sent):
        good_version = core.first_version  # whatever number the robot gave to the tuning that it began on
    for proposal in sent:
        if proposal.state == "applied" and (proposal.version or 0) > good_version:
            proposal.reverted_s = time_s
            proposals.move(db, proposal, "reverted", reason)
            undone.append(proposal.version)
    if versions.current_version(db, patient_id).number in undone:
        proposals.return_to(db, patient_id, good_version, reason)


def _note_fall(db: Session, core: CoreRow, patient_id: int) -> None:
    """A robot that reports no version, or one that it was never sent, is taken to run on its first."""
    sent = [proposal.version for proposal in _sent(db, core, patient_id)]
    version = core.version if core.version in sent else core.first_version
    robot = "simulated robot" if core.session.simulated else "robot"
    message = f"The {robot} fell on it in session {core.session_id}."
    where = {"patient_id": patient_id, "session_id": core.session_id}
    checks.suspend(db, CheckRow(**where, version=version, state="fell", message=message))


def note_end(db: Session, core: CoreRow, patient_id: int, time_s: float | None, core_heard: bool) -> None:
    """A change that is still on trial stays only if the core is known to have kept it to the very end.

    Unless it was `core_heard` after its last tick, it may have undone the change with no time to say so.
    """
    good_version = core.good_version or core.first_version
    if core.session.outcome == "fall":
        note_reversal(db, core, patient_id, good_version, _FELL, time_s)
        _note_fall(db, core, patient_id)
    elif not core_heard:
        note_reversal(db, core, patient_id, good_version, _CUT_OFF, time_s)
    cause = "The session ended before it took effect."
    proposals.lapse(db, patient_id, cause, ProposalRow.session_id == core.session_id)
