"""A proposal's life, from its author through its rehearsal to its approval."""

import time
from typing import Annotated

from sqlalchemy import select
from sqlalchemy.orm import Session

from flexgait.tuning import complete_tuning, contradictions
from flexgait_server.api.deps import provided
from flexgait_server.api.schemas import view_of
from flexgait_server.audit import service as audit
from flexgait_server.audit.service import Actor
from flexgait_server.auth.access import Principal
from flexgait_server.kit.errors import Conflict, Forbidden, Refusal
from flexgait_server.kit.jsonable import Json, plain
from flexgait_server.kit.settings import Settings
from flexgait_server.patients.service import lock_patient
from flexgait_server.patients.tables import PatientRow
from flexgait_server.proposals.conditions import outdated, present_conditions, with_files
from flexgait_server.proposals.schemas import ProposalSummary, ProposalView
from flexgait_server.proposals.transitions import Transitions, find_proposals, hold
from flexgait_server.robots.examination import obstacle
from flexgait_server.runner.commands import ApplyTuning
from flexgait_server.runner.inputs import Values
from flexgait_server.runner.rehearsal import rehearse_proposal
from flexgait_server.runner.safety import NO_TUNING_IN_FAULT
from flexgait_server.safety.service import is_in_fault
from flexgait_server.sessions.supervisor import Supervisor
from flexgait_server.sessions.tables import SessionRow
from flexgait_server.store.base import now
from flexgait_server.store.transactions import after_commit
from flexgait_server.tuning import versions
from flexgait_server.tuning.controllers import check_controller
from flexgait_server.tuning.cores import first_step_after, receiving_core
from flexgait_server.tuning.lines import current_for
from flexgait_server.tuning.standing import Standing
from flexgait_server.tuning.tables import OPEN, ProposalRow
from flexgait_server.tuning.views import reason_for
from flexgait_server.tuning.wearer import chosen_robot, robot_facts, robot_named_in, robot_of
from flexgait_server.workers.jobs import INTERRUPTED, Jobs
from flexgait_server.workers.tables import JobRow

REHEARSAL = "rehearsal"  # a kind of job
RESTARTED = "The server was restarted before it took effect."

_AT_ONCE = "No session was running, so it became the current version at once."
_WHY_NOT = {
    "checking": "is still being rehearsed",
    "refused": "was refused by its rehearsal",
    "approved": "has been approved already",
    "applied": "has been applied already",
    "reverted": "was applied, and then undone",
    "rejected": "has been rejected",
    "expired": "has expired",
}


def _too_late(db: Session, proposal: ProposalRow) -> Conflict:
    db.commit()  # it may have lapsed just now, which must outlast the refusal
    typed = proposal.state == "rejected"  # and so not for everyone to read
    sentences = (f"This proposal {_WHY_NOT[proposal.state]}.", None if typed else proposal.message)
    return Conflict(" ".join(filter(None, sentences)), state=proposal.state)


class Proposals:
    def __init__(
        self, settings: Settings, transitions: Transitions, jobs: Jobs, sessions: Supervisor
    ) -> None:
        self._settings, self._transitions, self._jobs, self._sessions = settings, transitions, jobs, sessions

    def summary(self, db: Session, row: ProposalRow, user: Principal) -> ProposalSummary:
        view = ProposalSummary.model_validate(row)
        view.reason = reason_for(user, row.reason, row.author)
        if row.state == "rejected" and row.message:
            view.message = reason_for(user, row.message, row.decider)
        if row.state == "checking" and row.job_id:
            view.progress = self._jobs.progress(row.job_id)
        if row.session_id and row.applied_s is not None:
            view.first_step = first_step_after(db, row.session_id, row.applied_s)
            view.session_start_s = db.get_one(SessionRow, row.session_id).start_s
        return view

    def view(self, db: Session, row: ProposalRow, user: Principal) -> ProposalView:
        db.flush()
        db.refresh(row)
        return view_of(ProposalView, row, **dict(self.summary(db, row, user)))

    def propose(
        self,
        db: Session,
        patient: PatientRow,
        author: Actor,
        base_version: int,
        changes: Values,
        reason: str,
        robot_id: int | None = None,
    ) -> ProposalRow:
        """Check its bounds, and have it rehearsed. Asking again for an open proposal gives that one."""
        complete_tuning(changes)
        lock_patient(db, patient.id)
        robot = chosen_robot(db, patient.id, robot_id)
        base = versions.require_current(db, current_for(db, patient.id, robot), base_version)
        current, core = base.values, receiving_core(db, patient.id, base.line)
        if core and robot_facts(robot_of(db, core.session)) != robot_facts(robot):
            raise Conflict(
                f"Session {core.session_id} runs on this tuning in another robot, and would get the change. "
                "Propose it for that robot, or after the session."
            )
        proposed = complete_tuning({**current, **changes})
        if not (changed := versions.difference(current, proposed)):
            raise Refusal(f"This changes nothing: version {base_version} has these values already.")
        conditions = present_conditions(db, patient, robot)
        if robot_id is not None:
            conditions["robot_chosen"] = True
        self._transitions.lapse_overdue(db, patient.id)
        theirs = (ProposalRow.state.in_(OPEN), ProposalRow.author_id == author.id)
        for twin in find_proposals(db, patient.id, *theirs):
            if (twin.tuning, twin.reason, twin.conditions) == (proposed, reason, conditions):
                return twin

        proposal = ProposalRow(
            patient_id=patient.id,
            author_id=author.id,
            reason=reason,
            base_version=base_version,
            line=base.line,
            tuning=proposed,
            changes=changed,
            conditions=conditions,
            session_id=core and core.session_id,
        )
        db.add(proposal)
        db.flush()
        steps = {change["key"]: [change["before"], change["after"]] for change in changed}
        audit.record(db, author, "tuning.proposed", **proposal.ids, base_version=base_version, changes=steps)
        self._transitions.announce(db, patient.id)
        self._rehearse(db, proposal, current)
        return proposal

    def _rehearse(self, db: Session, proposal: ProposalRow, base: Values) -> None:
        if cause := obstacle(robot_named_in(db, proposal.conditions["robot"])):
            self._judge(db, proposal, {"passed": False, "reasons": [cause], "robot": proposal.robot})
            return
        if faults := contradictions(proposal.tuning):
            self._transitions.move(db, proposal, "refused", " ".join(faults))
            return
        job = JobRow(kind=REHEARSAL, user_id=proposal.author_id, patient_id=proposal.patient_id)
        conditions = with_files(db, proposal.conditions)
        proposal.job_id = self._jobs.submit(db, job, rehearse_proposal, conditions, proposal.tuning, base).id

    def take_verdict(self, db: Session, job: JobRow, verdict: Json) -> None:
        job.result = None  # the proposal keeps it
        if (proposal := db.scalar(select(ProposalRow).filter_by(job_id=job.id))) is None:
            return
        hold(db, proposal)
        if proposal.state != "checking":
            return
        if job.state == "done":
            self._judge(db, proposal, verdict)
        elif job.state == "cancelled":
            self._transitions.move(db, proposal, "expired", "Its rehearsal was cancelled.")
        elif job.message == INTERRUPTED:
            self._transitions.move(db, proposal, "expired", RESTARTED)
        else:
            self._transitions.move(db, proposal, "refused", f"It could not be rehearsed. {job.message}")

    def _judge(self, db: Session, proposal: ProposalRow, verdict: Json) -> None:
        rehearsal = plain(verdict)
        standing = Standing(db, proposal.patient_id, proposal.line)
        if verdict["passed"] and (before := standing.suspension(proposal.tuning)):
            warning = f"These are the values of version {before.version}, which is suspended."
            rehearsal["caveat"] = " ".join(filter(None, [warning, before.message, verdict.get("caveat")]))
        proposal.rehearsal = rehearsal
        message = " ".join(filter(None, [*verdict["reasons"], rehearsal.get("caveat")]))
        self._transitions.move(db, proposal, "pending" if verdict["passed"] else "refused", message or None)
        db.flush()
        self._transitions.lapse_outrun(db, proposal.patient_id, proposal.line, ProposalRow.id == proposal.id)

    def approve(self, db: Session, proposal: ProposalRow, user: Actor, deadline_s: float) -> None:
        """Send it to the running session; with none, make it current. Asking twice is harmless."""
        if user.id == proposal.author_id:
            raise Forbidden("You wrote this proposal, so another physiotherapist must approve it.")
        hold(db, proposal)
        self._transitions.lapse_overdue(db, proposal.patient_id)
        if proposal.state in ("approved", "applied"):
            return
        patient = db.get_one(PatientRow, proposal.patient_id, populate_existing=True)
        cause = proposal.state == "pending" and outdated(db, patient, proposal)
        if cause:
            self._transitions.move(db, proposal, "expired", cause)
        if proposal.state != "pending":
            raise _too_late(db, proposal)
        if find_proposals(db, patient.id, ProposalRow.state == "approved"):
            raise Conflict("Another change is on its way to the robot. Wait until it is applied.")

        core = receiving_core(db, patient.id, proposal.line)
        if core and is_in_fault(db, core.session_id):
            raise Conflict(f"{NO_TUNING_IN_FAULT} Approve it once the walk has been resumed or ended.")
        if core and core.session.measurements not in (None, patient.measurements):
            raise Conflict(
                f"Session {core.session_id} began with other measurements than this change was rehearsed "
                "for. End it, and propose the change again."
            )
        if core and core.session.source == "simulator":  # the change may lengthen the steps
            check_controller(core.controller, core.session.options, proposal.tuning)
        proposal.version = versions.next_number(db, patient.id)
        proposal.decider_id, proposal.decided_at = user.id, now()
        proposal.session_id = core.session_id if core else None
        self._transitions.move(db, proposal, "approved", user=user)
        if core is None:
            self._transitions.mark_applied(db, proposal, _AT_ONCE)
        else:  # once, and never again: if the command is lost, the approval expires
            deadline_s = min(deadline_s, time.monotonic() + self._settings.approval_lasts.total_seconds())
            replaces = core.version or core.first_version
            change = ApplyTuning(proposal.tuning, proposal.version, replaces, deadline_s)
            after_commit(db, lambda: self._sessions.send(core.session_id, change))

    def reject(self, db: Session, proposal: ProposalRow, user: Actor, reason: str, cause: str | None) -> None:
        hold(db, proposal)
        if proposal.state == "rejected":
            return
        if proposal.state not in ("checking", "pending"):
            raise _too_late(db, proposal)
        proposal.decider_id, proposal.decided_at = user.id, now()
        proposal.cause = cause
        self._transitions.move(db, proposal, "rejected", reason or None, user)


ProposalsDep = Annotated[Proposals, provided("proposals")]
