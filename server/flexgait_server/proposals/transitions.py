"""The states of a proposal, and the new versions that come of it. The caller has locked the patient.

checking ─> pending ─> approved ─> applied ─> reverted
    └─> refused  └─> rejected   and from any of the first three: expired
"""

from functools import partial

from sqlalchemy import ColumnElement, select
from sqlalchemy.orm import Session

from flexgait_server.audit import service as audit
from flexgait_server.audit.service import Actor
from flexgait_server.kit.jsonable import Json
from flexgait_server.kit.settings import Settings
from flexgait_server.patients.service import lock_patient
from flexgait_server.runner.inputs import Values
from flexgait_server.sessions.hub import Hub
from flexgait_server.sessions.wire import Refetch
from flexgait_server.store.base import now
from flexgait_server.store.transactions import after_commit
from flexgait_server.tuning import versions
from flexgait_server.tuning.cores import running_cores
from flexgait_server.tuning.tables import OPEN, CheckRow, ProposalRow, VersionRow
from flexgait_server.tuning.wearer import wearer
from flexgait_server.workers.jobs import Jobs


def find_proposals(db: Session, patient_id: int, *where: ColumnElement[bool]) -> list[ProposalRow]:
    """A patient's proposals as they are now, oldest first."""
    query = select(ProposalRow).filter_by(patient_id=patient_id).where(*where).order_by(ProposalRow.id)
    return list(db.scalars(query.execution_options(populate_existing=True)))


def hold(db: Session, proposal: ProposalRow) -> None:
    """Lock its patient, and read it again."""
    lock_patient(db, proposal.patient_id)
    db.refresh(proposal)


class Transitions:
    def __init__(self, settings: Settings, hub: Hub, jobs: Jobs) -> None:
        self._hub, self._jobs = hub, jobs
        self._lasts = {"pending": settings.proposal_lasts, "approved": settings.approval_lasts}

    def announce(self, db: Session, patient_id: int) -> None:
        """Tell those who watch this patient walk to fetch the tuning again."""
        for core in running_cores(db, patient_id):
            after_commit(db, partial(self._hub.publish, core.session_id, Refetch(type="tuning")))

    def move(
        self,
        db: Session,
        proposal: ProposalRow,
        state: str,
        message: str | None = None,
        user: Actor | None = None,
    ) -> None:
        """Every change of state passes here, and so reaches the audit log. What people typed does not."""
        if proposal.state == "checking" and proposal.job_id:
            after_commit(db, partial(self._jobs.cancel, proposal.job_id))
        lasts = self._lasts.get(state)
        proposal.state, proposal.message = state, message
        proposal.expires_at = None if lasts is None else now() + lasts
        facts = {"version": proposal.version, "cause": None if user else message}
        known: Json = {name: value for name, value in facts.items() if value is not None}
        audit.record(db, user, f"tuning.{state}", **proposal.ids, **known)
        self.announce(db, proposal.patient_id)

    def lapse(self, db: Session, patient_id: int, cause: str, *where: ColumnElement[bool]) -> None:
        """Expire the patient's open proposals, or those of them that match."""
        for proposal in find_proposals(db, patient_id, ProposalRow.state.in_(OPEN), *where):
            self.move(db, proposal, "expired", cause)

    def lapse_overdue(self, db: Session, patient_id: int) -> None:
        for proposal in find_proposals(db, patient_id, ProposalRow.expires_at <= now()):
            late = "The robot did not confirm it" if proposal.state == "approved" else "Nobody approved it"
            self.move(db, proposal, "expired", f"{late} in time.")

    def lapse_outrun(
        self, db: Session, patient_id: int, line: int | None, *where: ColumnElement[bool]
    ) -> None:
        newest = versions.current_version(db, patient_id, line).number
        cause = f"The patient's tuning has moved on to version {newest}."
        self.lapse(
            db, patient_id, cause, ProposalRow.line == line, ProposalRow.base_version != newest, *where
        )

    def _add_version(self, db: Session, version: VersionRow) -> None:
        """Store a version. Open proposals were rehearsed beside an older one, and so lapse.

        After an automatic return, one that is being rehearsed goes on to its verdict: a refusal is news.
        """
        db.add(version)
        db.flush()
        where = [] if version.author_id else [ProposalRow.state != "checking"]
        self.lapse_outrun(db, version.patient_id, version.line, *where)

    def mark_applied(self, db: Session, proposal: ProposalRow, message: str | None = None) -> None:
        self.move(db, proposal, "applied", message)
        version = VersionRow(
            patient_id=proposal.patient_id,
            number=proposal.version,
            parent=proposal.base_version,
            author_id=proposal.author_id,
            reason=proposal.reason,
            tuning=proposal.tuning,
            line=proposal.line,
            robot=proposal.robot if proposal.line else None,
        )
        self._add_version(db, version)
        passed = {"version": version.number, "conditions": wearer(proposal.conditions), "state": "passed"}
        db.add(CheckRow(patient_id=proposal.patient_id, **passed))

    def replace_current(self, db: Session, current: VersionRow, values: Values, reason: str) -> None:
        """Add a version that has no author."""
        version = VersionRow(
            patient_id=current.patient_id,
            number=versions.next_number(db, current.patient_id),
            parent=current.number,
            reason=reason,
            tuning=values,
            line=current.line,
            robot=current.robot,
        )
        self._add_version(db, version)

    def return_to(self, db: Session, current: VersionRow, number: int, cause: str) -> None:
        reason = f"Automatic return to the values of version {number}. {cause}"
        self.replace_current(db, current, versions.values_by_number(db, current.patient_id)[number], reason)
