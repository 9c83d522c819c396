"""A proposal's life after its approval, as the session's core reports it.

The core is believed over the server's own expectations: a late report applies a proposal that had expired.
"""

from sqlalchemy.orm import Session

from flexgait_server.audit import service as audit
from flexgait_server.patients.service import lock_patient
from flexgait_server.proposals.checks import Checks
from flexgait_server.proposals.transitions import Transitions, find_proposals
from flexgait_server.runner import events
from flexgait_server.safety.service import is_in_fault
from flexgait_server.sessions.tables import SessionRow
from flexgait_server.tuning import versions
from flexgait_server.tuning.tables import CheckRow, CoreRow, ProposalRow

CORE_REPORTS = (
    events.TuningState,
    events.TuningApplied,
    events.TuningReverted,
    events.TuningRefused,
    events.ControllerChosen,
    events.Ended,
)
"""The events that `ReadBack.hear` hears."""

_FELL = "The robot fell while the change was on trial."
_HALTED = "A failure ended the walk while the change was on trial, so it is not known to be safe."
_CUT_OFF = "The session was cut off while the change was on trial, so it is not known to be safe."


def _sent(db: Session, core: CoreRow) -> list[ProposalRow]:
    sent = (ProposalRow.session_id == core.session_id, ProposalRow.version.is_not(None))
    return find_proposals(db, core.patient_id, *sent)


def _note_status(db: Session, core: CoreRow, status: events.TuningState) -> None:
    core.version, core.good_version = status.version, status.good_version
    core.waiting, core.ramping = status.waiting, status.ramping
    if values := status.values:
        meant = versions.values_by_number(db, core.patient_id).get(status.version)
        core.differs = meant is None or bool(versions.difference(meant, values))
        if core.differs:
            audit.record(db, None, "tuning.differs", **core.session.ids, version=core.version)


class ReadBack:
    def __init__(self, transitions: Transitions, checks: Checks) -> None:
        self._transitions, self._checks = transitions, checks

    def hear(self, db: Session, session: SessionRow, event: events.Event, time_s: float | None) -> None:
        if (core := db.get(CoreRow, session.id)) is None:
            return
        patient_id = core.patient_id
        lock_patient(db, patient_id)
        match event:
            case events.TuningState():
                _note_status(db, core, event)
            case events.TuningApplied():
                self._note_applied(db, core, event.version, time_s)
            case events.TuningReverted():
                core.version = event.good_version
                self._note_reversal(db, core, event.good_version, event.reason, time_s)
            case events.TuningRefused():
                self._transitions.lapse(db, patient_id, event.detail, ProposalRow.version == event.version)
            case events.ControllerChosen():
                core.controller = event.controller
            case events.Ended():
                self._note_end(db, core, time_s, event.core_heard)
        self._transitions.announce(db, patient_id)

    def _note_applied(self, db: Session, core: CoreRow, version: int, time_s: float | None) -> None:
        core.version = version
        for proposal in _sent(db, core):
            if proposal.version == version and proposal.state in ("approved", "expired"):
                proposal.applied_s = time_s
                self._transitions.mark_applied(db, proposal)

    def _note_reversal(
        self, db: Session, core: CoreRow, good_version: int, reason: str, time_s: float | None
    ) -> None:
        """Undo every change since the good version: one on trial may have been followed by another."""
        sent, undone = _sent(db, core), []
        if good_version not in (proposal.version for proposal in sent):
            good_version = core.first_version  # whatever number the robot gave to the tuning that it began on
        for proposal in sent:
            if proposal.state == "applied" and (proposal.version or 0) > good_version:
                proposal.reverted_s = time_s
                self._transitions.move(db, proposal, "reverted", reason)
                undone.append(proposal.version)
        current = versions.current_version(db, core.patient_id, versions.line_of(db, core))
        if current.number in undone:
            self._transitions.return_to(db, current, good_version, reason)

    def _note_fall(self, db: Session, core: CoreRow) -> None:
        """A robot that reports no version, or one that it was never sent, is taken to run on its first."""
        sent = [proposal.version for proposal in _sent(db, core)]
        version = core.version if core.version in sent else core.first_version
        robot = "simulated robot" if core.session.simulated else "robot"
        message = f"The {robot} fell on it in session {core.session_id}."
        self._checks.suspend(db, CheckRow(**core.session.ids, version=version, state="fell", message=message))

    def _note_end(self, db: Session, core: CoreRow, time_s: float | None, core_heard: bool) -> None:
        """A change that is still on trial stays only if the core is known to have kept it to the very end.

        Unless it was `core_heard` after its last tick, it may have undone the change with no time to say so.
        """
        good_version = core.good_version or core.first_version
        if core.session.outcome == "fall":
            self._note_reversal(db, core, good_version, _FELL, time_s)
            self._note_fall(db, core)
        elif core.session.outcome == "halted" or is_in_fault(db, core.session_id):
            self._note_reversal(db, core, good_version, _HALTED, time_s)
        elif not core_heard:
            self._note_reversal(db, core, good_version, _CUT_OFF, time_s)
        cause = "The session ended before it took effect."
        self._transitions.lapse(db, core.patient_id, cause, ProposalRow.session_id == core.session_id)
